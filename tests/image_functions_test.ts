import assert from "node:assert/strict";
import { compile, type Image, run, type SampleData } from "../mod.ts";
import { grid } from "../runtime/image/_testing.ts";
import { encodeLabelTiff } from "../runtime/io/tiff_write.ts";
import { scratch } from "./support.ts";

async function runOn(recipe: string, samples: SampleData[], path?: string) {
  const { plan, diagnostics } = await compile(recipe, { samples, path });
  assert.deepEqual(diagnostics.map(({ message }) => message), []);
  return await run(plan!, { samples, backend: "cpu", workers: 1 });
}

/** A row of digits for each entry, with a point for 0. */
async function rowsOf(section: string, entries: Record<string, string>, image: Image) {
  const lines = Object.keys(entries).map((expression, at) => `r${at} = ${expression}`);
  const { samples: [{ images, objects }] } = await runOn(`[${section}]\n${lines.join("\n")}`, [
    { name: "s", channels: { v: image } },
  ]);
  const found = Object.keys(entries).map((expression, at) => {
    const { data } = objects[`r${at}`] ?? images[`r${at}`];
    return [expression, [...data].map((value) => Math.round(value) || ".").join("")];
  });
  assert.deepEqual(Object.fromEntries(found), entries);
}

Deno.test("recipes filter images", () =>
  rowsOf("images", {
    "8 * normalize(v)": "..8.888..",
    "8 * normalize(v, 0, 100)": "..8.444..",
    "normalize(v, high = 80, clip = False)": "..2.111..",
    "4 * rescale(v, 4, 8)": "..4......",
    "v * 0 + percentile(v, 50, within = v > 0)": "444444444",
    "median(v)": "...4444..",
    "top_hat(v, 1)": "..8......",
    "dilate(v)": ".8884444.",
    "close(v, 1 px, square)": "..84444..",
    "distance(v > 0)": "..1.121..",
    "remove_hot_pixels(v, 9)": "..8.444..",
    "smooth(v, 0)": "..8.444..",
  }, grid("..8.444..")));

Deno.test("recipes make and clean masks", () =>
  rowsOf("masks", {
    "v > otsu(v)": "1..111.11..",
    "v > mean_threshold(v)": "1..111.11..",
    "open(v > 1)": "...111.....",
    "erode(v > 1)": "....1......",
    "remove_small(v > 1, 2)": "...111.11..",
    "clear_border(v > 1)": "...........",
    "hysteresis(v, 1, 8)": "...111.....",
    "outlines(components(v > 1))": "1..1.1.11..",
  }, grid("7..797.77..")));

Deno.test("recipes make and change objects, which keep their ids", () =>
  rowsOf("objects", {
    "components(v > 0)": "1...222.33.",
    "keep(r0, area > 1)": "....222.33.",
    "keep(r1, v < 5)": "........33.",
    "remove_small(r0, 3)": "....222....",
    "expand(r0, 2)": "11122222333",
    "subtract(r4, r0)": ".112...2..3",
    "shrink(r4, 1)": "11..222..33",
    "peaks(v, 4, v > 0)": "1....2..3..",
    "watershed(-v, r7, v > 0)": "1...222.33.",
    "watershed(v > 0)": "1...222.33.",
  }, grid("7...797.33.")));

Deno.test("lengths in a stack follow its voxel size", async () => {
  const data = new Uint8Array(5 * 9 * 9);
  data[data.length >> 1] = 1;
  const { samples: [{ images, objects }] } = await runOn(
    "[objects]\nball = expand(components(v > 0), 2 um)\n[images]\nflat = project(mask(ball), sum)",
    [{
      name: "s",
      channels: { v: { shape: [5, 9, 9], data } },
      pixelSize: { x: 0.5, y: 0.5, z: 2 },
    }],
  );
  // A disk of radius 4 has 49 pixels, and one voxel lies above it and one below.
  assert.equal(objects.ball.data.filter(Boolean).length, 51);
  assert.deepEqual([...images.flat.data.subarray(36, 45)], [1, 1, 1, 1, 3, 1, 1, 1, 1]);
});

Deno.test("evaluate lists each sample and all, and notices a binary or misfitting truth", async () => {
  using folder = scratch({
    "a.tif": encodeLabelTiff(grid("11.2222.3")),
    "b.tif": encodeLabelTiff(grid("11.1111.1")),
    "c.tif": encodeLabelTiff(grid("11")),
  });
  const recipe = `[evaluate score]
objects = components(v > 0)
truth = labels("{sample}.tif")
iou = 0.5, 0.8`;
  const evaluate = (...names: string[]) =>
    runOn(
      recipe,
      names.map((name) => ({ name, channels: { v: grid("11.111...") } })),
      folder.path("r"),
    );
  const { tables: { score }, summary, record } = await evaluate("a", "b");
  assert.deepEqual(score.get("sample"), ["a", "a", "b", "b", "all", "all"]);
  assert.deepEqual([...score.get("accuracy") as Float64Array], [2 / 3, 1 / 4, 0, 0, 2 / 6, 1 / 7]);
  assert.ok(
    summary.includes("score: pooled accuracy 0.333 at IoU 0.5 (2 matched, 2 false, 2 missed)"),
  );
  assert.deepEqual(record.warnings.map(({ sample, message }) => [sample, /binary/.test(message)]), [
    ["b", true],
  ]);
  await assert.rejects(evaluate("c"), /c\.tif|truth has 1 × 2/);
});
