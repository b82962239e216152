/** Serves the tuning page to this computer alone. No request names a file. */

import { InputError } from "../runtime/errors.ts";
import { PAGE, POLICY } from "./page.ts";
import type { Click, Requests, Settings } from "./protocol.ts";

const MOST_BYTES = 100_000;
const MOST_CLICKS = 50;

const HEADERS = {
  "cache-control": "no-store",
  "content-security-policy": POLICY,
  "cross-origin-resource-policy": "same-origin",
  "x-content-type-options": "nosniff",
};

function refuse(status: number, message: string, hint?: string): Response {
  return Response.json({ message, hint }, { status, headers: HEADERS });
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function textsOf(value: unknown): string[] {
  return Array.isArray(value) ? value.filter((item) => typeof item === "string") : [];
}

function clicksOf(value: unknown): Click[] {
  const isClick = (item: unknown) =>
    isRecord(item) && [item.x, item.y, item.z].every(Number.isFinite);
  if (
    Array.isArray(value) && value.length > 0 && value.length <= MOST_CLICKS && value.every(isClick)
  ) {
    return value;
  }
  throw new InputError(`mark 1 to ${MOST_CLICKS} examples`);
}

/** The values of settings are checked by the controls that they are for. */
function ask(tuning: Requests, { path, body }: { path: string; body: Record<string, unknown> }) {
  const text = (value: unknown): string => typeof value === "string" ? value : "";
  const sample = text(body.sample);
  switch (path) {
    case "/change": {
      const settings = isRecord(body.settings) ? body.settings as Settings : {};
      return tuning.change({ settings, undo: textsOf(body.undo) });
    }
    case "/preview":
      return tuning.preview({ sample, known: textsOf(body.known), bare: body.bare === true });
    case "/propose":
      return tuning.propose({
        sample,
        detector: text(body.detector),
        clicks: clicksOf(body.clicks),
      });
    case "/save":
      return tuning.save({});
    case "/revert":
      return tuning.revert({});
    case "/reload":
      return tuning.reload({});
  }
}

async function answer(request: Request, { tuning, port }: { tuning: Requests; port: number }) {
  const { headers, method } = request;
  // A page elsewhere can reach this port under its own name, or send to it from its own origin.
  const hosts = ["127.0.0.1", "localhost"].map((name) => new URL(`http://${name}:${port}`).host);
  const host = headers.get("host") ?? "", origin = headers.get("origin");
  if (!hosts.includes(host)) return refuse(403, `this server answers only as ${hosts[0]}`);
  if (origin !== null && origin !== `http://${host}`) {
    return refuse(403, "this server answers only its own page");
  }
  const { pathname: path } = new URL(request.url);
  if (method === "GET" && path === "/") {
    return new Response(PAGE, {
      headers: { ...HEADERS, "content-type": "text/html; charset=utf-8" },
    });
  }
  if (method !== "POST") return refuse(404, "there is nothing here");
  if (headers.get("content-type") !== "application/json") return refuse(415, "send JSON");
  if (!(Number(headers.get("content-length") ?? NaN) <= MOST_BYTES)) {
    return refuse(413, `send a length, of at most ${MOST_BYTES} bytes`);
  }
  const body = await request.json().catch(() => undefined);
  if (!isRecord(body)) return refuse(400, "send a JSON object");
  try {
    const reply = ask(tuning, { path, body });
    if (!reply) return refuse(404, "there is nothing here");
    return Response.json(await reply, { headers: HEADERS });
  } catch (error) {
    if (error instanceof InputError) return refuse(422, error.message, error.hint);
    console.error(error);
    return refuse(500, (error as Error).message, "this is a defect of cellplan");
  }
}

/** Listens on 127.0.0.1; port 0 is any free one. */
export function serve(tuning: Requests, port = 0): Deno.HttpServer<Deno.NetAddr> {
  try {
    const server: Deno.HttpServer<Deno.NetAddr> = Deno.serve(
      { hostname: "127.0.0.1", port, onListen() {} },
      (request) => answer(request, { tuning, port: server.addr.port }),
    );
    return server;
  } catch (error) {
    const { AddrInUse, PermissionDenied } = Deno.errors;
    if (!(error instanceof AddrInUse || error instanceof PermissionDenied)) throw error;
    throw new InputError(
      `port ${port} is ${error instanceof AddrInUse ? "in use" : "reserved"}`,
      "choose another with `--port`, or leave that out",
    );
  }
}
