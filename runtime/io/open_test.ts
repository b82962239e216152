import { deepStrictEqual, ok, rejects, strictEqual } from "node:assert";
import { Buffer } from "node:buffer";
import { gzipSync } from "node:zlib";
import { data, noData, scratch } from "../../tests/support.ts";
import { describeImage } from "./describe.ts";
import { readNpy } from "./npy.ts";
import { listAcquisitions, openImage, readImage } from "./open.ts";
import { fixture, imcText, mcdFile } from "./testdata/fixtures.ts";
import { encodeTiff } from "./tiff_write.ts";

const refusal = (message: RegExp) => ({ name: "InputError", message });

/** The axes, type and planes of a file, and the number of the plane at each channel, z and time. */
type Case = [axes: string, dtype: string, depth?: number, plane?: (...czt: number[]) => number];

const CASES: Record<string, Case> = {
  "int16-lzw.tif": ["YX", "int16"],
  "float32-tiled.tif": ["YX", "float32"],
  "int64-zstd.tif": ["YX", "int64"],
  "int8-packbits.tif": ["YX", "int8"],
  "float16.tif": ["YX", "float32"],
  "uint12.tif": ["YX", "uint16"],
  "rgb.tif": ["YXS", "uint8"],
  "rgb-planar.tif": ["SYX", "uint8"],
  "three-planes.tif": ["SYX", "uint16", 3],
  "pages.tif": ["IYX", "uint8", 4],
  "channels-last.tif": ["YXC", "uint8"],
  "imagej.tif": ["ZCYX", "uint8", 3, (c, z) => 2 * z + c],
  "pyramid.ome.tif": ["CTZYX", "uint16", 2, (c, z, t) => 4 * c + 2 * t + z],
  "sub.png": ["YXS", "uint16"],
  "up.png": ["YXS", "uint16"],
  "avg.png": ["YXS", "uint16"],
  "paeth.png": ["YXS", "uint16"],
  "palette.png": ["YX", "uint8"],
  "interlaced.png": ["YXS", "uint8"],
  "fortran.npy": ["QYX", "int16", 2],
  "arrays.npz": ["CYX", "float64"],
};

for (const [name, [axes, dtype, depth, plane]] of Object.entries(CASES)) {
  Deno.test(`openImage reads ${name}, whole and by region`, async () => {
    using file = await openImage(fixture(name));
    const { header } = file;
    const shape = depth ? [depth, 18, 21] : [18, 21];
    deepStrictEqual([header.axes, header.dtype, header.shape], [axes, dtype, shape]);
    const [channel, time] = [header.channels.length - 1, header.times - 1];
    for (const [z0, y0, x0] of [[0, 0, 0], [depth ? 1 : 0, 4, 14]]) {
      const start = [z0, y0, x0].slice(-shape.length);
      const region = { start, shape: shape.map((side, axis) => side - start[axis]) };
      const expected: number[] = [];
      for (let z = z0; z < (depth ?? 1); z++) {
        const k = plane?.(channel, z, time) ?? channel + z;
        for (let y = y0; y < 18; y++) {
          for (let x = x0; x < 21; x++) {
            expected.push((7 * x + 3 * y + 31 * k) % 101 - (dtype[0] === "u" ? 0 : 50));
          }
        }
      }
      deepStrictEqual([...(await file.read({ channel, time, region })).data], expected);
    }
  });
}

Deno.test("JPEG data decodes to libjpeg's values", async () => {
  for (const name of ["photo.jpg", "jpeg.tif"]) {
    const { data: expected } = await readNpy(fixture(`${name}.npy`));
    deepStrictEqual((await readImage(fixture(name), { channel: 2 })).data, expected.slice(2 * 378));
  }
});

Deno.test("channel names and pixel sizes come from the metadata", async () => {
  using imagej = await openImage(fixture("imagej.tif"));
  deepStrictEqual(imagej.header.channels, [{ name: "DAPI" }, { name: "CD3" }]);
  deepStrictEqual(imagej.header.pixelSize, { x: 0.5, y: 0.25, z: 0.9 });
  using ome = await openImage(fixture("pyramid.ome.tif"));
  deepStrictEqual(ome.header.channels, [{ name: "A&B" }, { name: "α" }]);
  deepStrictEqual(ome.header.pixelSize, { x: 0.5, y: 0.5 });
});

Deno.test("gray is the rounded luma of red, green and blue", async () => {
  const { data } = await readImage(fixture("rgb.tif"), { channel: "gray" });
  strictEqual(data[0], Math.round(0.587 * 31 + 0.114 * 62));
});

Deno.test("the planes of a stack can be taken for channels", async () => {
  const stack = { shape: [3, 1, 2], data: Uint8Array.of(1, 2, 3, 4, 5, 6) };
  using folder = scratch({ "a.tif": encodeTiff(stack) });
  const image = await readImage(folder.path("a.tif"), { planesAreChannels: true, channel: 2 });
  deepStrictEqual(image, { shape: [1, 2], data: Uint8Array.of(5, 6) });
});

function omeFile(blocks: string): Uint8Array {
  const size = 'SizeX="1" SizeY="1" SizeC="2" SizeZ="1" SizeT="1" DimensionOrder="XYCZT"';
  const description = `<OME UUID="me"><Image><Pixels ${size}><Channel Name="a"/>` +
    `<Channel Name="b"/>${blocks}</Pixels></Image></OME>`;
  const pages = [5, 6].map((value) => ({ shape: [1, 1], data: Uint8Array.of(value) }));
  return encodeTiff(pages, { description });
}

Deno.test("OME's TiffData says which page holds which plane, and in which file", async () => {
  using folder = scratch({
    "swapped.tif": omeFile('<TiffData IFD="1" FirstC="0"/><TiffData IFD="0" FirstC="1"/>'),
    "part.tif": omeFile(
      '<TiffData IFD="0" FirstC="0"><UUID>other</UUID></TiffData>' +
        '<TiffData IFD="0" FirstC="1"><UUID>me</UUID></TiffData>',
    ),
    "short.tif": omeFile('<TiffData IFD="1" PlaneCount="2"/>'),
  });
  deepStrictEqual([...(await readImage(folder.path("swapped.tif"))).data], [6]);
  using part = await openImage(folder.path("part.tif"));
  deepStrictEqual(part.header.channels, [{ name: "b" }]);
  await rejects(openImage(folder.path("short.tif")), refusal(/claims 2 planes and the file has 1/));
});

Deno.test("a Zarr version 3 image is read, and a chunk without a file is blank", async () => {
  const axes = ["y", "x"].map((name) => ({ name, type: "space", unit: "nanometer" }));
  const datasets = [{ path: "0", coordinateTransformations: [{ scale: [250, 500] }] }];
  const attributes = { ome: { multiscales: [{ axes, datasets }] } };
  using folder = scratch({
    "a.zarr/zarr.json": JSON.stringify({ zarr_format: 3, node_type: "group", attributes }),
    "a.zarr/0/zarr.json": JSON.stringify({
      zarr_format: 3,
      node_type: "array",
      shape: [2, 3],
      data_type: "uint8",
      chunk_grid: { name: "regular", configuration: { chunk_shape: [2, 2] } },
      chunk_key_encoding: { name: "default" },
      fill_value: 0,
      codecs: [{ name: "bytes" }, { name: "gzip", configuration: { level: 1 } }],
    }),
    "a.zarr/0/c/0/0": gzipSync(Uint8Array.of(1, 2, 3, 4)),
  });
  using file = await openImage(folder.path("a.zarr"));
  deepStrictEqual(file.header.pixelSize, { x: 0.5, y: 0.25 });
  deepStrictEqual([...(await file.read()).data], [1, 2, 0, 3, 4, 0]);
  folder.write("a.zarr/0/c/0/0", gzipSync(Uint8Array.of(1, 2, 3)));
  await rejects(file.read(), refusal(/a\.zarr is damaged/));
});

Deno.test("an MCD file tells complete, planned and cut acquisitions apart", async () => {
  const scans = [["a", 12], ["b", 0], ["c", 10], ["c", 12]] as const;
  using folder = scratch({
    "s.mcd": mcdFile(scans.map(([description, pixels]) => ({ description, pixels }))),
  });
  const path = folder.path("s.mcd");
  deepStrictEqual(
    (await listAcquisitions(path))!.map(({ name, state }) => `${name} ${state}`),
    ["a complete", "b planned", "c_2 cut", "c_3 complete"],
  );
  using cut = await openImage(path, { acquisition: "c_2" });
  deepStrictEqual(cut.header.channels, [
    { name: "CD3", metal: "Er170" },
    { name: "Ir191", metal: "Ir191" },
  ]);
  const data = Float32Array.from({ length: 8 }, (_, n) => 200 + n);
  deepStrictEqual(await cut.read(), { shape: [2, 4], data });
  await rejects(openImage(path, { acquisition: "b" }), refusal(/never acquired/));
  await rejects(openImage(path, { acquisition: "z" }), refusal(/no acquisition `z`/));
});

Deno.test("a text export gives the same pixels however it was saved", async () => {
  const clean = imcText(12);
  const data = Float32Array.from({ length: 12 }, (_, n) => n + 0.5);
  for (
    const content of [
      clean,
      clean.trimEnd(),
      `\ufeff${clean.replaceAll("\n", "\r\n")}\r\n`,
      clean.replaceAll("\t", ";").replaceAll(".", ","),
      Buffer.from(`\ufeff${clean}`, "utf16le"),
      imcText(14),
    ]
  ) {
    using folder = scratch({ "a.txt": content });
    using file = await openImage(folder.path("a.txt"));
    deepStrictEqual(file.header.channels.map(({ metal }) => metal), ["Er170", "Ir191"]);
    deepStrictEqual(await file.read(), { shape: [3, 4], data });
    strictEqual(/cut short/.test(file.header.note ?? ""), content === imcText(14));
  }
});

Deno.test("a text export with a line lost or spoilt is refused at that line", async () => {
  const lines = imcText(12).split("\n");
  using folder = scratch({
    "lost.txt": lines.toSpliced(3, 1).join("\n"),
    "spoilt.txt": imcText(12).replace("5.500", "5.5oo"),
  });
  await rejects(readImage(folder.path("lost.txt")), refusal(/line 4 should be the pixel X = 2/));
  await rejects(readImage(folder.path("spoilt.txt")), refusal(/line 7 has no number for CD3/));
});

Deno.test("a truncated file is refused when it is opened", async () => {
  const names = [...Object.keys(CASES).filter((name) => !/pyramid|imagej/.test(name)), "photo.jpg"];
  const files: [string, Uint8Array][] = [
    ...names.map((name): [string, Uint8Array] => [name, Deno.readFileSync(fixture(name))]),
    ["a.mcd", mcdFile([{ description: "a", pixels: 12 }])],
    ["a.txt", Buffer.from(imcText(12))],
  ];
  using folder = scratch();
  for (const [name, bytes] of files) {
    const path = folder.write(name, bytes.subarray(0, Math.floor(bytes.length * 0.8)));
    await rejects(openImage(path), refusal(/truncated/), name);
  }
});

Deno.test("a header that claims too much is refused before anything is allocated", async () => {
  const png = Buffer.from(Deno.readFileSync(fixture("palette.png")));
  using folder = scratch();
  const claim = (side: number) => {
    for (const at of [16, 20]) png.writeUInt32BE(side, at);
    return openImage(folder.write("a.png", png));
  };
  await rejects(claim(2e9), refusal(/2,000,000,000 pixels along one axis.*limit is 1,000,000/));
  await rejects(claim(30_000), refusal(/claims 30000 × 30000 pixels and holds fewer/));
});

Deno.test("what is no image is refused by name", async () => {
  using folder = scratch({ "a.tif": "", "b.tif": "hello", "c.txt": "a,b\n1,2\n", "d/e": "" });
  const faults = {
    "a.tif": /a\.tif is empty/,
    "b.tif": /b\.tif is not a TIFF/,
    "c.txt": /lacks columns X and Y/,
    "d": /holds no Zarr image/,
    "f.png": /f\.png does not exist/,
  };
  for (const [name, message] of Object.entries(faults)) {
    await rejects(openImage(folder.path(name)), refusal(message));
  }
});

Deno.test("every file of the manifest has its stated content", { ignore: noData }, async () => {
  const files = JSON.parse(Deno.readTextFileSync(data("formats", "manifest.json")));
  const near = (a: number, b: number) => a === b || Math.abs(a - b) <= 1e-12 * Math.abs(b);
  ok(files.length > 0);
  for (const entry of files) {
    for (const stated of entry.acquisitions ?? [entry]) {
      using file = await openImage(data("formats", entry.file), {
        acquisition: stated.description,
      });
      const found = await describeImage(file);
      for (const key of ["shape", "axes", "dtype", "channel_names", "min", "max"] as const) {
        deepStrictEqual(found[key], stated[key], `${key} of ${entry.file}`);
      }
      const sums: number[] = stated.channel_sums ?? [stated.sum];
      ok(sums.every((sum, at) => near(found.channel_sums[at], sum)), `sums of ${entry.file}`);
      for (const axis of ["x", "y", "z"] as const) {
        const size = stated.pixel_size?.[axis] ?? 0;
        ok(near(found.pixel_size?.[axis] ?? 0, size), `pixel size of ${entry.file}`);
      }
    }
  }
});
