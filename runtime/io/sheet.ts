/** Small tables whose fields keep their places, so that a diagnostic can point at one. */

import type { Field, Sheet, SheetOptions } from "../../compiler/plan/files.ts";
import { ByteFile } from "./bytes.ts";
import { checkQuotes, dialectOf, tooManyFields } from "./dialect.ts";
import { Fields } from "./fields.ts";
import { decodeText } from "./text.ts";

/** When only the first rows are wanted, this many bytes of a long file are read. */
const HEAD = 1 << 19;

/** A sheet from decoded text; `path` names it in errors. Blank columns are left out. */
export function parseSheet(text: string, options: SheetOptions & { path: string }): Sheet {
  const { path, expect, rows: most = Infinity } = options;
  const bytes = new TextEncoder().encode(text);
  const { separator, decimal, start } = dialectOf(bytes, { path, expect });
  const fields = new Fields(bytes, separator, start);

  let [counted, offset] = [0, 0];
  const nextRow = (width: number): Field[] => {
    const row: Field[] = [];
    do {
      fields.next();
      // A continuation byte adds no UTF-16 unit, and the first of four bytes adds two.
      for (; counted < fields.start; counted++) {
        offset += bytes[counted] >= 0xf0 ? 2 : +((bytes[counted] & 0xc0) !== 0x80);
      }
      if (row.length < width) row.push({ text: fields.text(), offset });
      else if (fields.text()) throw tooManyFields(fields, { path, width });
    } while (!fields.last);
    checkQuotes(fields, path);
    return row;
  };

  const header = nextRow(Infinity);
  const rows: Field[][] = [];
  while (!fields.done && rows.length < most) {
    const row = nextRow(header.length);
    if (row.every((field) => !field.text)) continue;
    const end = row.at(-1)!.offset + row.at(-1)!.text.length;
    while (row.length < header.length) row.push({ text: "", offset: end });
    rows.push(row);
  }
  const used = header.map((field, at) => field.text !== "" || rows.some((row) => row[at].text));
  const trim = (row: Field[]) => row.filter((_, at) => used[at]);
  return { text, header: trim(header), rows: rows.map(trim), decimal };
}

/** Reads a sample sheet, a panel or the top of a longer table. */
export function readSheet(path: string, options: SheetOptions = {}): Promise<Sheet> {
  return Promise.try(() => {
    using file = new ByteFile(path);
    let head = file.peek(0, (options.rows ?? Infinity) <= 1000 ? HEAD : file.size);
    // Up to the end of a line, and in UTF-16 of its second byte.
    const end = head.lastIndexOf(10) + 1;
    if (head.length < file.size && end) {
      head = head.subarray(0, end + +(head[end] === 0 && end % 2));
    }
    return parseSheet(decodeText(head, path), { ...options, path });
  });
}
