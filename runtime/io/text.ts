/** Text files in the encodings that editors and spreadsheets save. */

import { isUtf8 } from "node:buffer";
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

/** Line by line, since files joined from two sources mix UTF-8 with Windows-1252. */
function decodeLegacy(bytes: Uint8Array): string {
  const [utf8, windows] = [new TextDecoder(), new TextDecoder("windows-1252")];
  const lines: string[] = [];
  for (let start = 0; start < bytes.length;) {
    const end = bytes.indexOf(10, start) + 1 || bytes.length;
    const line = bytes.subarray(start, end);
    lines.push((isUtf8(line) ? utf8 : windows).decode(line));
    start = end;
  }
  return lines.join("");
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
  if (body.subarray(0, 4096).includes(0)) throw new InputError(`${path} is not a text file`);
  return isUtf8(body) ? body : new TextEncoder().encode(decodeLegacy(body));
}

/** Decodes a text file's content. Lines end in `\n`, and accents are composed (NFC). */
export function decodeText(bytes: Uint8Array, path: string): string {
  const text = new TextDecoder().decode(toUtf8(bytes, path));
  return text.replace(/\r*\n|\r/g, "\n").replaceAll("\ufeff", "").normalize("NFC");
}

/** Reads a text file in UTF-8, UTF-16, UTF-32 or Windows-1252, with any line ends. */
export function readText(path: string): string {
  return decodeText(readBytes(path), path);
}
