/** The other end of `Threads`: runs the named export and posts its result. */

import { InputError } from "../errors.ts";

export interface Request {
  id: number;
  module: string;
  name: string;
  input: unknown;
}

export interface Reply {
  id: number;
  result?: unknown;
  fault?: { input: boolean; message: string; hint?: string };
}

/** Where a worker starts. It is imported, not named by path, so that packaging finds this module. */
export const WORKER = { url: import.meta.url, name: "cellplan" };

const port = globalThis as unknown as {
  name?: string;
  onmessage(event: MessageEvent<Request>): void;
  postMessage(reply: Reply): void;
};

async function answer({ id, module, name, input }: Request): Promise<void> {
  try {
    port.postMessage({ id, result: await (await import(module))[name](input) });
  } catch (error) {
    const fault = error instanceof InputError
      ? { input: true, message: error.message, hint: error.hint }
      : {
        input: false,
        message: error instanceof Error ? error.stack ?? error.message : `${error}`,
      };
    port.postMessage({ id, fault });
  }
}

if (port.name === WORKER.name) {
  port.onmessage = ({ data }) => answer(data);
  // A worker that closes says nothing to its owner, who would wait for ever; one that throws does.
  globalThis.close = () => reportError(new Error("it was told to exit"));
}
