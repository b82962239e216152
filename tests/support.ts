/** What tests share: the reference data, the adapter, scratch folders and the command line. */

import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { Gpu } from "../gpu/device.ts";

export const ROOT = fileURLToPath(new URL("..", import.meta.url));

const DATA = Deno.env.get("CELLPLAN_DATA");

/** Pass as `ignore` in a test that needs the reference data. */
export const noData = !DATA;

/** A path in the reference data. */
export function data(...parts: string[]): string {
  return join(DATA ?? "", ...parts);
}

/** Use `ignore: await noGpu()` in a test that needs an adapter. */
export async function noGpu(): Promise<boolean> {
  using gpu = await Gpu.open();
  return !gpu;
}

/** A folder holding `files`, removed at the end of the scope: `using folder = scratch({...})`. */
export function scratch(files: Record<string, string | Uint8Array> = {}) {
  const root = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "cellplan-" }));
  const path = (...parts: string[]) => join(root, ...parts);
  const write = (name: string, content: string | Uint8Array) => {
    Deno.mkdirSync(dirname(path(name)), { recursive: true });
    const bytes = typeof content === "string" ? new TextEncoder().encode(content) : content;
    Deno.writeFileSync(path(name), bytes);
    return path(name);
  };
  for (const [name, content] of Object.entries(files)) write(name, content);
  return {
    path,
    write,
    read: (name: string) => Deno.readTextFileSync(path(name)),
    [Symbol.dispose]: () => Deno.removeSync(root, { recursive: true }),
  };
}

/** Runs the command line in a folder, with a cache of that folder's own. */
export async function cellplan(args: string[], cwd: string, env: Record<string, string> = {}) {
  const { code, stdout, stderr } = await new Deno.Command(Deno.execPath(), {
    args: ["run", "-A", "--config", join(ROOT, "deno.json"), join(ROOT, "cli.ts"), ...args],
    cwd,
    env: { NO_COLOR: "1", CELLPLAN_CACHE: join(cwd, ".cache"), ...env },
  }).output();
  const decoder = new TextDecoder();
  return { code, stdout: decoder.decode(stdout), stderr: decoder.decode(stderr) };
}
