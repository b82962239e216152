import { ok } from "node:assert";
import * as fc from "fast-check";
import { scratch } from "../../tests/support.ts";
import { InputError } from "../errors.ts";
import { sizeOf } from "../values.ts";
import { openImage } from "./open.ts";
import { readSheet } from "./sheet.ts";
import { readTable } from "./table.ts";
import { fixture, imcText, mcdFile } from "./testdata/fixtures.ts";

const SETTINGS = { seed: 4, numRuns: 60 };

/** Changes a few bytes, most often near the start where headers are, and sometimes cuts the end. */
function spoilt(bytes: Uint8Array): fc.Arbitrary<Uint8Array> {
  const place = fc.oneof(fc.nat(Math.min(300, bytes.length - 1)), fc.nat(bytes.length - 1));
  const value = fc.oneof(fc.nat(255), fc.constantFrom(0, 255, 10, 34, 45, 57, 101));
  const edits = fc.array(fc.tuple(place, value), { maxLength: 5 });
  return fc.noBias(fc.tuple(edits, fc.option(fc.nat(bytes.length), { freq: 2 }))).map(
    ([edits, end]) => {
      const copy = Uint8Array.from(bytes.subarray(0, end && end % 4 === 0 ? end : undefined));
      for (const [at, byte] of edits) copy[at] = byte;
      return copy;
    },
  );
}

async function readsOrRefuses(name: string, bytes: Uint8Array, read: (path: string) => unknown) {
  using folder = scratch();
  const property = fc.asyncProperty(spoilt(bytes), async (content) => {
    try {
      await read(folder.write(name, content));
    } catch (error) {
      if (!(error instanceof InputError && error.message.includes(name))) throw error;
    }
  });
  await fc.assert(property, SETTINGS);
}

async function readCorner(path: string): Promise<void> {
  using file = await openImage(path);
  const { shape, channels, times } = file.header;
  const region = { start: shape.map(() => 0), shape: shape.map((side) => Math.min(side, 64)) };
  const { data } = await file.read({ channel: channels.length - 1, time: times - 1, region });
  ok(data.length === sizeOf(region.shape));
}

Deno.test("a spoilt image gives pixels or an InputError that names it", async () => {
  for (const { name } of Deno.readDirSync(fixture("."))) {
    if (/\.(ts|py)$/.test(name)) continue;
    await readsOrRefuses(name, Deno.readFileSync(fixture(name)), readCorner);
  }
  const scan = { description: "a", pixels: 12 };
  for (let round = 1; round <= 3; round++) {
    await readsOrRefuses("a.mcd", mcdFile(Array(round).fill(scan)), readCorner);
    await readsOrRefuses("a.txt", new TextEncoder().encode(imcText(5 * round)), readCorner);
  }
});

Deno.test("a spoilt table gives rows or an InputError that names it", async () => {
  const bytes = new TextEncoder().encode('id,"name",x\n1,"a, b",0.5\n2,é,1e3\n3,,NA\n');
  await readsOrRefuses("a.csv", bytes, readTable);
  await readsOrRefuses("a.csv", bytes, readSheet);
});
