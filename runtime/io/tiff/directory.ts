/** The chain of directories of a TIFF or BigTIFF file. Values are read when they are asked for. */

import { type ByteFile, damaged, viewOf } from "../bytes.ts";
import { decodeNumbers, type Encoding } from "../dtype.ts";
import { checkLimit } from "../limits.ts";
import type { Pixels } from "../../values.ts";

/** By TIFF's type number. A rational is two values. */
const TYPES: Record<number, [kind: Encoding["kind"], bytes: number, parts?: number]> = {
  1: ["uint", 1],
  2: ["uint", 1],
  3: ["uint", 2],
  4: ["uint", 4],
  5: ["uint", 4, 2],
  6: ["int", 1],
  7: ["uint", 1],
  8: ["int", 2],
  9: ["int", 4],
  10: ["int", 4, 2],
  11: ["float", 4],
  12: ["float", 8],
  13: ["uint", 4],
  16: ["uint", 8],
  17: ["int", 8],
  18: ["uint", 8],
};

/** A file with its byte order and the width of its offsets. */
export interface Tiff {
  file: ByteFile;
  little: boolean;
  /** 4, or 8 in BigTIFF. */
  word: number;
}

function wordAt(view: DataView, at: number, { little, word }: Tiff): number {
  return word === 8 ? Number(view.getBigUint64(at, little)) : view.getUint32(at, little);
}

/** The tags of one page. */
export class Directory {
  /** The offset of the following directory, or 0. */
  readonly next: number;
  readonly #table: Uint8Array;
  /** Where each tag's entry starts in the table. */
  readonly #places = new Map<number, number>();

  constructor(readonly tiff: Tiff, offset: number) {
    const { file, little, word } = tiff;
    const lead = viewOf(file.read(offset, word === 8 ? 8 : 2));
    const count = word === 8 ? wordAt(lead, 0, tiff) : lead.getUint16(0, little);
    if (count > 4096) throw damaged(file.path, `a page claims ${count} tags`);
    const entry = 4 + 2 * word;
    this.#table = file.read(offset + lead.byteLength, count * entry + word);
    const view = viewOf(this.#table);
    // Backwards, so that the first of a repeated tag wins.
    for (let at = (count - 1) * entry; at >= 0; at -= entry) {
      this.#places.set(view.getUint16(at, little), at);
    }
    this.next = wordAt(view, count * entry, tiff);
  }

  /** A tag's values, if it has any. */
  values(tag: number): Pixels | undefined {
    const place = this.#places.get(tag);
    if (place === undefined) return undefined;
    const { file, little, word } = this.tiff;
    const view = viewOf(this.#table);
    const type = TYPES[view.getUint16(place + 2, little)];
    if (!type) return undefined;
    const [kind, bytes, parts = 1] = type;
    const size = wordAt(view, place + 4, this.tiff) * bytes * parts;
    if (size === 0) return undefined;
    checkLimit(file.path, "bytes of metadata", size);
    const at = place + 4 + word;
    const raw = size <= word
      ? this.#table.slice(at, at + size)
      : file.read(wordAt(view, at, this.tiff), size);
    return decodeNumbers(raw, { kind, bytes, little });
  }

  /** A tag's first value. */
  number(tag: number): number | undefined {
    return this.values(tag)?.[0];
  }

  bytes(tag: number): Uint8Array | undefined {
    const values = this.values(tag);
    return values instanceof Uint8Array ? values : undefined;
  }

  /** A tag's text, or the empty text. It is UTF-8 or, from older programs, Latin-1. */
  text(tag: number): string {
    const bytes = this.bytes(tag);
    if (!bytes) return "";
    const utf8 = new TextDecoder().decode(bytes);
    const text = utf8.includes("\ufffd") ? new TextDecoder("latin1").decode(bytes) : utf8;
    return text.split("\0", 1)[0].trim();
  }
}

/** Every page's directory, at least one. Reduced copies kept in SubIFDs are not among them. */
export function readDirectories(file: ByteFile): Directory[] {
  const header = viewOf(file.read(0, 16));
  const little = header.getUint8(0) === 0x49;
  const tiff = { file, little, word: header.getUint16(2, little) === 43 ? 8 : 4 };
  const found = new Map<number, Directory>();
  for (let offset = wordAt(header, tiff.word, tiff); offset !== 0;) {
    if (found.has(offset)) throw damaged(file.path, "its pages form a loop");
    checkLimit(file.path, "pages", found.size + 1);
    const directory = new Directory(tiff, offset);
    found.set(offset, directory);
    offset = directory.next;
  }
  if (found.size === 0) throw damaged(file.path, "it has no pages");
  return [...found.values()];
}
