import { deepStrictEqual, rejects, strictEqual, throws } from "node:assert";
import { Buffer } from "node:buffer";
import * as fc from "fast-check";
import { scratch } from "../../tests/support.ts";
import type { Column } from "../values.ts";
import { csvChunks, csvText } from "./csv.ts";
import { readSheet } from "./sheet.ts";
import { readTable, type TableOptions } from "./table.ts";
import { decodeText } from "./text.ts";

async function read(content: string | Uint8Array, options?: TableOptions) {
  using folder = scratch({ "a.csv": content });
  const table = await readTable(folder.path("a.csv"), options);
  return Object.fromEntries([...table].map(([name, column]) => [name, [...column as string[]]]));
}

const tableOf = (columns: Record<string, Column>) => new Map(Object.entries(columns));

const CLEAN = "sample,x,note\n001,1.5,µm\n002,-20.25,\n";
const SAVED: Record<string, string | Uint8Array> = {
  "as it is": CLEAN,
  "with a byte-order mark and CRLF": `\ufeff${CLEAN.replaceAll("\n", "\r\n")}`,
  "with CR alone": CLEAN.replaceAll("\n", "\r"),
  "in UTF-16 with tabs": Buffer.from(`\ufeff${CLEAN.replaceAll(",", "\t")}`, "utf16le"),
  "in big-endian UTF-16 without a mark": Buffer.from(CLEAN, "utf16le").swap16(),
  "in Windows-1252": Buffer.from(CLEAN, "latin1"),
  "with semicolons and decimal commas": CLEAN.replaceAll(",", ";").replaceAll(".", ","),
  "with a sep= line": `sep=|\n${CLEAN.replaceAll(",", "|")}`,
  "with stray spaces and quotes": ' sample , "x" ,note\n"001", 1.5 , µm\n002,"-20.25",""',
  "with other letter case": CLEAN.replace("sample", "Sample"),
  "with a title, empty rows and columns": `Cells,,,\n\n${CLEAN.replaceAll("\n", ",\n,,,\n")}`,
  "with R's row names": '"","sample","x","note"\n"1","001",1.5,"µm"\n"2","002",-20.25,""\n',
  "in a Markdown fence": `\`\`\`csv\n${CLEAN}\`\`\`\n`,
  "with a short last row and a typeset minus": "sample,x,note\n001,1.5,µm\n002,−20.25\n",
};

for (const [how, content] of Object.entries(SAVED)) {
  Deno.test(`readTable reads a table saved ${how}`, async () => {
    const expected = { sample: ["001", "002"], x: [1.5, -20.25], note: ["µm", ""] };
    deepStrictEqual(await read(content, { text: ["sample"] }), expected);
  });
}

Deno.test("a column is numbers unless some field is text", async () => {
  deepStrictEqual(await read("a,b,c\nNA,01,1e3\n2,x,-Inf\n"), {
    a: [NaN, 2],
    b: ["01", "x"],
    c: [1000, -Infinity],
  });
});

Deno.test("a row of data is not taken for the header", async () => {
  deepStrictEqual(await read(",kind\n0,T\n1,B\n"), { kind: ["T", "B"] });
  deepStrictEqual(await read("n,kind\n1,x\n", { expect: ["x"] }), { n: [1], kind: ["x"] });
});

Deno.test("thousands separators are dropped when they cannot be decimal marks", async () => {
  deepStrictEqual(await read("a;b\n1.234,5;1 000\n0,5;2\n"), { a: [1234.5, 0.5], b: [1000, 2] });
  await rejects(read('a,b\n1,2\n"1,234",3\n'), /line 3: `1,234` could be 1234 or 1.234/);
});

Deno.test("a malformed table is refused with its line", async () => {
  await rejects(read("a,b\n1,2\n1,2\n3,4,5\n"), /line 4: `5` lies beyond the header's 2 columns/);
  await rejects(read('a,b\n1,"two\n'), /line 2: a double quote opens and never closes/);
  await rejects(read("a,b\n1,2\n3"), /is truncated: its last line has 1 of 2 fields/);
  await rejects(read("a,a\n1,2\n"), /two columns named `a`/);
  await rejects(read("\n\n"), /is empty/);
  await rejects(read(Uint8Array.of(97, 10, 0xcc, 0xee, 0xe7, 0xe3)), /line 2: .* code page/);
  throws(() => decodeText(Buffer.from("PK\x03\x04"), "a.xlsx"), /a\.xlsx is an Excel workbook/);
});

Deno.test("readSheet says where each field lies in the text", async () => {
  using folder = scratch({ "a.csv": 'My 🔬 study\r\nname;file\r\né; "a;b.tif"\r\n' });
  const { text, header, rows } = await readSheet(folder.path("a.csv"), { expect: ["name"] });
  const fields = [...header, ...rows.flat()];
  deepStrictEqual(fields.map((field) => field.text), ["name", "file", "é", "a;b.tif"]);
  for (const field of fields) strictEqual(text.startsWith(field.text, field.offset), true);
});

Deno.test("numbers read back exactly as they were written", async () => {
  const doubles = fc.oneof(fc.double(), fc.nat().map((n) => n / 7919), fc.float());
  const x = (await fc.sample(doubles, { seed: 1, numRuns: 20_000 })).map((value) => value + 0);
  const text = csvText(tableOf({ x: Float64Array.from(x), id: new Uint8Array(x.length) }));
  deepStrictEqual((await read(text)).x, x);
});

Deno.test("text that a spreadsheet would run is written as text, and read back", async () => {
  const name = ["=1+1", "@cmd", "+CD3", "-2", "-", 'say "a,b"\nc'];
  const text = csvText(tableOf({ name }));
  strictEqual(text, `name\n'=1+1\n'@cmd\n'+CD3\n-2\n-\n"say ""a,b""\nc"\n`);
  deepStrictEqual(await read(text, { expect: ["name"] }), { name });
});

Deno.test("csvChunks writes one header, and follows its options", () => {
  const type = { levels: ["T"], codes: Int32Array.of(0, -1) };
  const table = tableOf({ x: Float64Array.of(1 / 3, NaN), type });
  const options = { separator: "\t", lineEnd: "\r\n", digits: 15, quoteText: true, missing: "NA" };
  const rows = '0.333333333333333\t"T"\r\nNA\tNA\r\n';
  strictEqual([...csvChunks([table, table], options)].join(""), `"x"\t"type"\r\n${rows}${rows}`);
});
