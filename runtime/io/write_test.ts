import { deepStrictEqual, ok, strictEqual } from "node:assert";
import * as fc from "fast-check";
import { scratch } from "../../tests/support.ts";
import { directCompute } from "../engine/compute.ts";
import { Threads } from "../engine/threads.ts";
import { type Column, sizeOf, type Table } from "../values.ts";
import { concat } from "./bytes.ts";
import { csvText } from "./csv.ts";
import { csvOnThreads } from "./csv_threads.ts";
import { ARRAYS } from "./dtype.ts";
import { encodeNpy, readNpy } from "./npy.ts";
import { openImage, readImage } from "./open.ts";
import { encodePng } from "./png.ts";
import { encodeLabelTiff, encodeTiff, tiffChunks } from "./tiff_write.ts";

const images = fc.tuple(
  fc.constantFrom(...Object.values(ARRAYS)),
  fc.array(fc.integer({ min: 2, max: 9 }), { minLength: 2, maxLength: 3 }),
).map(([type, shape]) => ({ shape, data: new type(sizeOf(shape)).map((_, at) => at * 997.5 - 9) }));

Deno.test("TIFF and NumPy files of any type read back as they were written", async () => {
  using folder = scratch();
  const options = fc.record({ compress: fc.boolean(), big: fc.boolean() });
  const property = fc.asyncProperty(images, options, async (image, options) => {
    deepStrictEqual(await readImage(folder.write("a.tif", encodeTiff(image, options))), image);
    deepStrictEqual(await readNpy(folder.write("a.npy", encodeNpy(image))), image);
  });
  await fc.assert(property, { seed: 2, numRuns: 60 });
});

Deno.test("labels take 32 bits only when they need them", async () => {
  using folder = scratch();
  for (const [count, dtype] of [[65_535, "uint16"], [65_536, "uint32"]] as const) {
    const labels = { shape: [1, 2], data: Uint32Array.of(0, count), count };
    const pixelSize = { x: 0.325, y: 0.5 };
    using file = await openImage(folder.write("a.tif", encodeLabelTiff(labels, { pixelSize })));
    deepStrictEqual([file.header.dtype, file.header.pixelSize], [dtype, pixelSize]);
    strictEqual((await file.read()).data[1], count);
  }
});

Deno.test("a TIFF written from runs of pixels equals one written whole", async () => {
  const [shape, data] = [[2, 300, 310], new Uint32Array(186_000).map((_, at) => at >> 4)];
  const strips = [data.subarray(0, 7), data.subarray(7, 100_000), data.subarray(100_000)];
  for (const compress of [true, false]) {
    const pieces = await Array.fromAsync(
      tiffChunks({ shape, type: Uint32Array, strips }, { compress }),
    );
    deepStrictEqual(concat(pieces), encodeTiff({ shape, data }, { compress }));
  }
});

Deno.test("PNG files read back as they were written", async () => {
  using folder = scratch();
  for (const type of [Uint8Array, Uint16Array]) {
    for (const channels of [1, 2, 3, 4]) {
      const data = new type(15 * channels).map((_, at) => at * 4099);
      const path = folder.write("a.png", encodePng({ width: 5, height: 3, data }));
      const last = data.filter((_, at) => at % channels === channels - 1);
      deepStrictEqual(await readImage(path, { channel: channels - 1 }), {
        shape: [3, 5],
        data: last,
      });
    }
  }
});

Deno.test("a large table has the same text on threads, and lists of numbers the same as single ones", async () => {
  const rows = 120_000, odd = [NaN, -0, 1e21, 1e-7, 0.1];
  const numbers = (shift: number) =>
    new Float64Array(rows).map((_, row) => odd[(row + shift) % 97] ?? row / 8);
  const table: Table = new Map<string, Column>([
    ["kind", { levels: ["x,y"], codes: new Int32Array(rows).fill(-1, 5) }],
    ["a", numbers(0)],
    ["b", new Float32Array(numbers(1))],
    ["c", new Uint32Array(rows).fill(7)],
    ["d", numbers(2).fill(-Infinity, 9, 10)],
  ]);
  using threads = new Threads(2);
  const pieces = await Array.fromAsync(csvOnThreads([table], directCompute({ threads })));
  const text = await new Blob(pieces as BlobPart[]).text();
  ok(text === csvText(table, { separator: "|" }).replaceAll("|", ",").replaceAll("x,y", '"x,y"'));
});
