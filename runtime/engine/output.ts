/** The output folder: safe names, and files that appear whole or not at all. */

import { basename, dirname, join, resolve } from "node:path";
import { InputError } from "../errors.ts";
import { writeChunks } from "./codec.ts";
import { sha256 } from "./hashes.ts";
import type { Content, Output } from "./step.ts";

const encoder = new TextEncoder();

/** In bytes; file systems allow 255, and a file being written has a longer name. */
const LONGEST_NAME = 230;

/** What some system forbids in a name, or gives a meaning. */
const UNSAFE = /[\p{Cc}%/\\:*?"<>|]|^\.|[. ]$|^(?=(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$))./giu;

/** A name that is one file on any system. Different names stay different: `a/b` is `a%2Fb`. */
export function safeName(name: string): string {
  const safe = name.replace(
    UNSAFE,
    (found) => `%${found.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0")}`,
  );
  if (encoder.encode(safe).length <= LONGEST_NAME) return safe || "%";
  const letters = [...safe];
  return `${letters.slice(0, 35).join("")}~${sha256(name).slice(0, 12)}~${
    letters.slice(-18).join("")
  }`;
}

/** A system's refusal to write, as a message for the user; any other error as it is. */
export function writeFault(path: string, error: unknown): unknown {
  const { code, message, name } = error as Error & { code?: unknown };
  if (typeof code !== "string" && name !== "NotCapable" && !/os error/.test(message)) return error;
  const hint = /space|quota/i.test(message)
    ? "free some space, and run again"
    : "choose a folder that you can write to with `--out`";
  return new InputError(`cannot write ${path}: ${message.replace(/ \(os error.*/s, "")}`, hint);
}

/** A new empty file. Whatever had its name is removed, not opened, since that might be a link. */
function createAnew(path: string): Deno.FsFile {
  try {
    return Deno.openSync(path, { write: true, createNew: true });
  } catch (error) {
    if (!(error instanceof Deno.errors.AlreadyExists)) throw error;
    Deno.removeSync(path);
    return Deno.openSync(path, { write: true, createNew: true });
  }
}

/** Writes a file under another name, then renames it. Cancelling removes what was written. */
export async function writeWhole(
  path: string,
  content: Content,
  signal?: AbortSignal,
): Promise<void> {
  // The name is fixed, so that the next run clears what a kill leaves.
  const partial = join(dirname(path), `.${basename(path)}.partial`);
  const discard = (): void => {
    try {
      Deno.removeSync(partial);
    } catch { /* there is none */ }
  };
  signal?.throwIfAborted();
  signal?.addEventListener("abort", discard);
  try {
    Deno.mkdirSync(dirname(path), { recursive: true });
    {
      using file = createAnew(partial);
      for await (
        const piece of typeof content === "string" || content instanceof Uint8Array
          ? [content]
          : content
      ) {
        signal?.throwIfAborted();
        writeChunks(file, [typeof piece === "string" ? encoder.encode(piece) : piece]);
      }
    }
    Deno.renameSync(partial, path);
  } catch (error) {
    discard();
    throw writeFault(path, error);
  } finally {
    signal?.removeEventListener("abort", discard);
  }
}

export class OutputFolder implements Output {
  readonly folder: string;
  /** Relative to the folder, in the order written. */
  readonly files: Set<string> = new Set();
  readonly #inputs: ReadonlySet<string>;
  readonly #signal?: AbortSignal;

  /** `inputs` are the absolute paths that the run reads, and so must not replace. */
  constructor(folder: string, guards: { inputs: ReadonlySet<string>; signal?: AbortSignal }) {
    this.folder = resolve(folder);
    this.#inputs = guards.inputs;
    this.#signal = guards.signal;
  }

  pathOf(path: readonly string[]): string {
    return path.map(safeName).join("/");
  }

  async write(path: readonly string[], content: Content): Promise<void> {
    const file = this.pathOf(path);
    const target = join(this.folder, file);
    if (this.#inputs.has(target)) {
      throw new InputError(
        `${target} is an input of this run, and would be overwritten`,
        "choose another folder with `--out`",
      );
    }
    await writeWhole(target, content, this.#signal);
    this.files.add(file);
  }
}
