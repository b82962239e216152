/** Reading the files that a recipe names, with their faults placed where it names them. */

import { basename, dirname, isAbsolute, relative } from "node:path";
import type { Problems } from "../dsl/diagnostic.ts";
import type { Span } from "../dsl/source.ts";
import { closest } from "../dsl/suggest.ts";
import type { Host } from "./host.ts";

/** A path for a message: from the working folder if it lies near it. */
export function shownPath(path: string): string {
  const near = relative(".", path);
  return isAbsolute(near) || /^(?:\.\.[\\/]){3}/.test(near) ? path : near || ".";
}

/** The message and hint of a fault in the user's files; any other error is thrown on. */
export function inputFault(error: unknown): { message: string; hint?: string } {
  if (error instanceof Error && error.name === "InputError") return error;
  throw error;
}

/** The result of reading a file, or nothing after its fault was reported at `span`. */
export async function attempt<Result>(
  problems: Problems,
  span: Span,
  read: () => Result | Promise<Result>,
): Promise<Result | undefined> {
  try {
    return await read();
  } catch (error) {
    const { message, hint } = inputFault(error);
    return problems.error(span, message, hint);
  }
}

/** What to try when a file does not exist. */
export function missingFileHint(host: Host, path: string): string {
  const folder = dirname(path);
  if (host.kindOf(folder) !== "folder") {
    return `there is no folder ${shownPath(folder)}; a path starts from the file that names it`;
  }
  const stem = (name: string): string => name.replace(/\.\w+$/, "").toLowerCase();
  const [names, wanted] = [host.list(folder), basename(path)];
  const near = names.find((name) => stem(name) === stem(wanted)) ??
    closest(wanted, names.filter((name) => name.replace(/\D/g, "") === wanted.replace(/\D/g, "")));
  return near ? `did you mean \`${near}\`?` : "add the file, or correct the path";
}
