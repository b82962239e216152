/** Saving a file that a command makes, without losing one of the user's. */

import { writeWhole } from "../runtime/engine/output.ts";
import { InputError } from "../runtime/errors.ts";

/** The option that names the file. */
export const OUTPUT = { output: { type: "string", short: "o" } } as const;

/** Writes a file. One that exists must be empty, have this very text, or match `replaces`. */
export async function save(
  path: string,
  { text, replaces }: { text: string; replaces?: RegExp },
): Promise<void> {
  if ((await Deno.stat(path).catch(() => undefined))?.isDirectory) {
    throw new InputError(`${path} is a folder`, "give `-o` the name of a file");
  }
  const old = await Deno.readTextFile(path).catch(() => "");
  // An untouched file keeps its time, which tells a workflow that nothing changed.
  if (old === text) return;
  if (old !== "" && !replaces?.test(old)) {
    throw new InputError(
      `${path} already exists`,
      "choose another name with `-o`, or delete it first",
    );
  }
  await writeWhole(path, text);
}
