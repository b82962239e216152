import { deepStrictEqual, match, ok, strictEqual } from "node:assert";
import { Buffer } from "node:buffer";
import { File } from "jsfive";
import { openImage } from "../runtime/io/open.ts";
import { fixture, mcdFile } from "../runtime/io/testdata/fixtures.ts";
import { encodeTiff } from "../runtime/io/tiff_write.ts";
import { listMembers } from "../runtime/io/zip.ts";
import { ByteFile } from "../runtime/io/bytes.ts";
import { cellplan, scratch } from "./support.ts";

const RECIPE = `
[samples]
files = raw/*.tif
pixel_size = 0.5 um
[objects]
bodies = labels("mask.tif")
[cells]
objects = bodies
[types]
Bright = image > 5
[output]
formats = ome-tiff, geojson, roi, h5ad, steinbock
`;

Deno.test("every format is written for the sound samples, and a truncated one fails the run", async () => {
  const image = encodeTiff({ shape: [2, 3], data: Uint8Array.of(1, 0, 8, 3, 0, 10) });
  const labels = Uint32Array.of(1, 0, 70_000, 1, 0, 70_000);
  using folder = scratch({
    "a.recipe": RECIPE,
    "raw/good.tif": image,
    "raw/cut.tif": image.subarray(0, 40),
    "mask.tif": encodeTiff({ shape: [2, 3], data: labels }),
  });
  const run = await cellplan(["run", "a.recipe", "--out", "out", "--no-report"], folder.path());
  strictEqual(run.code, 1);
  match(run.stderr, /cut\.tif is truncated/);

  using ome = await openImage(folder.path("out/good/bodies.labels.ome.tif"));
  deepStrictEqual([ome.header.format, ome.header.pixelSize], ["OME-TIFF", { x: 0.5, y: 0.5 }]);
  deepStrictEqual((await ome.read()).data, labels);

  const { features } = JSON.parse(folder.read("out/good/bodies.geojson"));
  ok(!features[0].properties.classification);
  strictEqual(features[1].properties.classification.name, "Bright");

  using archive = new ByteFile(folder.path("out/good/bodies.rois.zip"));
  const roi = listMembers(archive).find(({ name }) => name === "70000.roi")!;
  const topLeftBottomRightCorners = Buffer.from(roi.read(8, 10)).swap16();
  deepStrictEqual([...topLeftBottomRightCorners], [0, 0, 2, 0, 2, 0, 3, 0, 4, 0]);

  const cells = new File(Deno.readFileSync(folder.path("out/cells.h5ad")).buffer);
  const values = (name: string) => [...cells.get(name).value];
  deepStrictEqual([values("X"), values("obsm/spatial")], [[2, 9], [0, 0.5, 2, 0.5]]);

  strictEqual(folder.read("out/steinbock/intensities/good.csv"), "Object,image\n1,2\n70000,9\n");
});

Deno.test("inspect describes an image, and each acquisition that has pixels", async () => {
  const scans = [{ description: "a", pixels: 12 }, { description: "b", pixels: 0 }];
  using folder = scratch({ "s.mcd": mcdFile(scans) });
  const { stdout, stderr } = await cellplan(["inspect", "s.mcd", "--json"], folder.path());
  const [{ shape, channel_sums }, ...others] = JSON.parse(stdout).acquisitions;
  deepStrictEqual([shape, channel_sums, others], [[2, 3, 4], [66, -66], []]);
  match(stderr, /`b` .* never acquired/);
  const plain = await cellplan(["inspect", fixture("imagej.tif")], folder.path());
  match(plain.stdout, /3 × 2 × 18 × 21 \(ZCYX\).*500 × 250 × 900 nm.*2 +CD3/s);
});
