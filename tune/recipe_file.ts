/** A recipe on disk. Edits of its decoded text leave every other byte as it is. */

import { Buffer, isUtf8 } from "node:buffer";
import { writeWhole } from "../runtime/engine/output.ts";
import { InputError } from "../runtime/errors.ts";
import { readBytes } from "../runtime/io/bytes.ts";
import { decodeText, tidy } from "../runtime/io/text.ts";
import { applyEdits, type Edit, lineStart } from "./edits.ts";

/** A file's characters, its mark and line ends included, and the way back to bytes. */
function charactersOf(bytes: Buffer): { raw: string; encode(raw: string): Buffer } {
  const zero = bytes.subarray(0, 512).indexOf(0);
  if (zero >= 0 && bytes.length % 2 === 0) {
    const order = (units: Buffer): Buffer => zero % 2 ? units : Buffer.from(units).swap16();
    return {
      raw: order(bytes).toString("utf16le"),
      encode: (raw) => order(Buffer.from(raw, "utf16le")),
    };
  }
  if (isUtf8(bytes)) return { raw: bytes.toString(), encode: (raw) => Buffer.from(raw) };
  const windows = new TextDecoder("windows-1252");
  const signs = windows.decode(new Uint8Array(256).map((_, byte) => byte));
  return {
    raw: windows.decode(bytes),
    encode: (raw) => Buffer.from(Array.from(raw, (sign) => signs.indexOf(sign))),
  };
}

export class RecipeFile {
  readonly path: string;
  /** As the compiler reads it. */
  readonly text: string;
  readonly #bytes: Buffer;

  constructor(path: string) {
    this.path = path;
    this.#bytes = Buffer.from(readBytes(path));
    this.text = decodeText(this.#bytes, path);
  }

  /** Writes the edits, whole or not at all. Read the file anew afterwards. */
  async save(edits: readonly Edit[]): Promise<void> {
    const { path } = this, bytes = this.#edited(edits);
    if (!this.#bytes.equals(readBytes(path))) {
      throw new InputError(
        `${path} has changed on disk, so nothing was saved`,
        "press Reload, which keeps your values, then save again",
      );
    }
    // Renaming would replace a link, and would pay no heed to the file's permissions.
    const target = Deno.realPathSync(path), { mode } = Deno.statSync(target);
    if (mode !== null && !(mode & 0o222)) {
      throw new InputError(`${path} is read-only`, "make it writable, then save again");
    }
    await writeWhole(target, bytes);
    if (mode !== null && Deno.build.os !== "windows") Deno.chmodSync(target, mode);
  }

  #edited(edits: readonly Edit[]): Buffer {
    const { text, path } = this, { raw, encode } = charactersOf(this.#bytes);
    const ends = [...raw.matchAll(/\r*\n|\r/g)];
    const rawOffset = (offset: number): number => {
      const line = text.slice(0, offset).split("\n").length - 1;
      const start = line > 0 ? ends[line - 1].index + ends[line - 1][0].length : 0;
      const column = offset - lineStart(text, offset), end = ends[line]?.index ?? raw.length;
      // Tidying only ever shortens a line.
      let at = start + column;
      while (at < end && tidy(raw.slice(start, at + 1)).length <= column) at++;
      return at;
    };
    const bytes = encode(applyEdits(
      raw,
      edits.map(({ offset, length, text }) => ({
        offset: rawOffset(offset),
        length: rawOffset(offset + length) - rawOffset(offset),
        text: text.replaceAll("\n", ends[0]?.[0] ?? "\n"),
      })),
    ));
    if (decodeText(bytes, path) === applyEdits(text, edits)) return bytes;
    throw new InputError(
      `${path} cannot be written back in its encoding`,
      "save it as UTF-8 in an editor, press Reload, then save again",
    );
  }
}
