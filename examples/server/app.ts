/**
 * A web service that embeds a compiled plan, and so never loads the parser.
 *
 *     deno task cellplan compile examples/server/spots.recipe -o out/plan.json
 *     deno run -A examples/server/app.ts out/plan.json
 *     curl --data-binary @pixels.u8 'http://127.0.0.1:8000/?width=512'
 */

import { InputError, parsePlan, type Plan, run } from "cellplan/runtime";

/** Answers a POST of 8-bit grey pixels with the position and type of each cell. */
export function handler(plan: Plan): (request: Request) => Promise<Response> {
  return async (request) => {
    const data = await request.bytes();
    const width = Number(new URL(request.url).searchParams.get("width"));
    if (!(width > 0 && data.length > 0 && Number.isInteger(width) && data.length % width === 0)) {
      return new Response("POST whole rows of pixels, and give ?width=\n", { status: 400 });
    }
    const image = { shape: [data.length / width, width], data };
    try {
      const { tables } = await run(plan, { samples: [{ name: "upload", channels: { image } }] });
      const [x, y, type] = ["x", "y", "type"].map((
        name,
      ) => [...tables.cells.get(name) as Iterable<unknown>]);
      return Response.json(x.map((_, row) => ({ x: x[row], y: y[row], type: type[row] })));
    } catch (error) {
      if (error instanceof InputError) return new Response(`${error.message}\n`, { status: 422 });
      throw error;
    }
  };
}

if (import.meta.main) {
  const [path] = Deno.args;
  const plan = parsePlan(await Deno.readTextFile(path), { path });
  Deno.serve({ hostname: "127.0.0.1", port: 8000 }, handler(plan));
}
