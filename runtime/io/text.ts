/** Text files in the encodings that editors and spreadsheets save. */

import { Buffer, isUtf8 } from "node:buffer";
import { InputError } from "../errors.ts";
import { readBytes, viewOf } from "./bytes.ts";

const MARKS: readonly [encoding: string, bytes: number[]][] = [
  ["utf-8", [0xef, 0xbb, 0xbf]],
  ["utf-32le", [0xff, 0xfe, 0, 0]],
  ["utf-32be", [0, 0, 0xfe, 0xff]],
  ["utf-16le", [0xff, 0xfe]],
  ["utf-16be", [0xfe, 0xff]],
];

/** Files that people take for text, by their first bytes, with the way out. */
const NOT_TEXT: readonly [start: string, what: string, hint: string][] = [
  ["PK\x03\x04", "an Excel workbook or another zip archive", "save the sheet as CSV"],
  ["\xd0\xcf\x11\xe0", "an Excel or Word file", "save it as CSV or plain text"],
  ["{\\rtf", "rich text", "save it as plain text"],
  ["\x1f\x8b", "compressed with gzip", "unpack it first"],
];

/** Without a mark, UTF-16 shows as a zero in every other byte. */
function unmarkedEncoding(bytes: Uint8Array): string {
  const head = bytes.subarray(0, 512);
  const zeros = [0, 0];
  head.forEach((byte, at) => zeros[at & 1] += +(byte === 0));
  if (zeros[1] > head.length / 4 && zeros[0] < zeros[1] / 8) return "utf-16le";
  if (zeros[0] > head.length / 4 && zeros[1] < zeros[0] / 8) return "utf-16be";
  return "utf-8";
}

function decodeUtf32(bytes: Uint8Array, little: boolean): string {
  const view = viewOf(bytes);
  return Array.from({ length: bytes.length >> 2 }, (_, at) => {
    const point = view.getUint32(at * 4, little);
    return String.fromCodePoint(point > 0x10ffff ? 0xfffd : point);
  }).join("");
}

/** A character that is well-formed UTF-8, in text decoded a byte at a time; or else one byte. */
const NOT_ASCII =
  /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;

/** Windows-1252, but for what is valid UTF-8: files put together from two sources mix them. */
function decodeLegacy(bytes: Uint8Array, path: string): string {
  const text = Buffer.from(bytes).toString("latin1");
  // Western words never have so many accents in a row; Cyrillic, Greek and Asian ones do. In a
  // comment that does no harm.
  for (const { 0: run, index } of text.matchAll(/[\x80-\xff]{4,}/g)) {
    const before = text.slice(text.lastIndexOf("\n", index) + 1, index);
    if (isUtf8(Buffer.from(run, "latin1")) || /^\s*;|(^|\s)#/.test(before)) continue;
    const line = text.slice(0, index).split("\n").length;
    throw new InputError(
      `${path}, line ${line}: the text is in a code page that cannot be told from the file`,
      "save it as UTF-8",
    );
  }
  const [utf8, windows] = [new TextDecoder(), new TextDecoder("windows-1252")];
  const decode = (sign: string) =>
    (sign.length > 1 ? utf8 : windows).decode(Buffer.from(sign, "latin1"));
  return text.replace(NOT_ASCII, decode);
}

/** A text file's content as UTF-8 without a mark. It is not copied if it is that already. */
export function toUtf8(bytes: Uint8Array, path: string): Uint8Array {
  const start = String.fromCharCode(...bytes.subarray(0, 8));
  for (const [signature, what, hint] of NOT_TEXT) {
    if (start.startsWith(signature)) throw new InputError(`${path} is ${what}, not text`, hint);
  }
  const [encoding, mark] = MARKS.find(([, mark]) => mark.every((byte, at) => bytes[at] === byte)) ??
    [unmarkedEncoding(bytes), []];
  let body = bytes.subarray(mark.length);
  if (encoding !== "utf-8") {
    const text = encoding.startsWith("utf-32")
      ? decodeUtf32(body, encoding === "utf-32le")
      : new TextDecoder(encoding).decode(body);
    body = new TextEncoder().encode(text);
  }
  // Some Windows programs end a file with Ctrl-Z, or pad it with zeros.
  let end = body.length;
  while (end > 0 && (body[end - 1] === 0x1a || body[end - 1] === 0)) end--;
  body = body.subarray(0, end);
  const zero = body.subarray(0, 4096).indexOf(0);
  if (zero >= 0) throw new InputError(`${path} is not a text file: byte ${zero + 1} is zero`);
  if (!isUtf8(body)) body = new TextEncoder().encode(decodeLegacy(body, path));
  if (!body.subarray(0, 3).every((byte) => byte === 0x60)) return body;
  // Text copied from a page of Markdown comes with its fence. Line numbers stay as they are.
  return new TextEncoder().encode(new TextDecoder().decode(body).replace(/^```.*/gm, ""));
}

/** Composes accents (NFC), drops invisible characters and makes no-break spaces plain. */
export function tidy(text: string): string {
  return text.replace(/[\u200b\ufeff]/g, "").replace(/[\u00a0\u202f]/g, " ").normalize();
}

/** Decodes and tidies a text file's content. Lines end in `\n`. */
export function decodeText(bytes: Uint8Array, path: string): string {
  return tidy(new TextDecoder().decode(toUtf8(bytes, path)).replace(/\r*\n|\r/g, "\n"));
}

/** Reads a text file in UTF-8, UTF-16, UTF-32 or Windows-1252, with any line ends. */
export function readText(path: string): string {
  return decodeText(readBytes(path), path);
}
