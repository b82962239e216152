/** The `[detect]` section, from recipe text to objects. */

import assert from "node:assert/strict";
import { compile, type Extensions, run } from "../mod.ts";
import { encodeTiff } from "../runtime/io/tiff_write.ts";
import { discs, drawn } from "../runtime/mpp/_testing.ts";
import { scratch } from "./support.ts";

const SIZE = [40, 90];
const FILES = {
  "cells.tif": encodeTiff(discs(SIZE, [[20, 15], [20, 45], [20, 75]], 6)),
  "maps/cells.tif": encodeTiff(drawn(SIZE, (_, _y, x) => x < 60 ? 255 : 0)),
  "small.tif": encodeTiff(drawn([4, 4], () => 1)),
};
const KEYS = {
  signal: "image",
  object_type: "circle",
  radius_rng: "(2.5 um, 3.5 um, 0.25 um)",
  object_quality: "bright_on_dark_contrast",
  min_quality: "100",
  n_iterations: "400",
  age_for_refinement: "5",
};

type Keys = Record<string, string | undefined>;

function section(name: string, keys: Keys = {}): string {
  const entries = Object.entries({ ...KEYS, ...keys }).filter(([, value]) => value !== undefined);
  return `[detect ${name}]\n${entries.map((entry) => entry.join(" = ")).join("\n")}\n`;
}

const recipe = (keys: Keys) =>
  `[samples]\nfiles = cells.tif\npixel_size = 0.5 um\n${section("found", keys)}`;

interface Surroundings {
  files?: Record<string, string>;
  more?: string;
  extensions?: Extensions;
}

/** Which of the three discs are found, by their columns, and the table. */
async function detect(keys: Keys, { files, more = "", extensions }: Surroundings = {}) {
  using folder = scratch({ ...FILES, ...files });
  const path = folder.path("a.recipe");
  const { plan, diagnostics } = await compile(recipe(keys) + more, { path, extensions });
  assert.deepEqual(diagnostics.map(({ message }) => message), []);
  const table = (await run(plan!, { backend: "cpu", workers: 1, extensions })).tables.found;
  const column = (name: string) => [...table.get(name) as Float64Array];
  const columns = column("x").map((x) => 5 * Math.round(x / 5)).sort();
  return { table, column, columns };
}

Deno.test("a detector gives a table of centres, marks in pixels and qualities", async () => {
  const { table, column, columns } = await detect({ n_parallel_workers: "0", status_period: "2" });
  assert.deepEqual([...table.keys()], ["sample", "id", "x", "y", "radius", "quality"]);
  assert.deepEqual(columns, [15, 45, 75]);
  assert.deepEqual(column("radius"), [6, 6, 6]);
});

Deno.test("files, folders, boxes and expressions say where to look", async () => {
  const left = 'read_image("maps/cells.tif") > 0';
  const places = [
    { center_rng: "(0, 39, 0, 30 um)" },
    { center_rng: "maps/cells.tif" },
    { center_map: left },
    { vmap_path: "maps" },
    { vmap: left },
  ];
  for (const keys of places) assert.deepEqual((await detect(keys)).columns, [15, 45]);
  await assert.rejects(detect({ vmap_path: "small.tif" }), /small.tif is 4 × 4 pixels/);
});

Deno.test("a search starts from an mkpt file or from another detector", async () => {
  const line = (what: string) =>
    JSON.stringify({ what, how: { position: ["tuple", null, [20, 30]], radius: ["", null, 2.5] } });
  const files = {
    "past/cells_tif-mkpt-1.json": "",
    "past/cells_tif-mkpt-2.json": line("circle_t"),
  };
  const kept = await detect({ history_path: "past", fixed_history: "True" }, { files });
  assert.deepEqual(kept.columns, [15, 30, 45, 75]);
  await assert.rejects(
    detect({ history_path: "h.json" }, { files: { "h.json": `\n${line("square_t")}` } }),
    /h.json, line 2: the shape is `square`, not `circle`/,
  );
  const chained = await detect({ history: "first", n_iterations: "0" }, { more: section("first") });
  assert.deepEqual(chained.columns, [15, 45, 75]);
});

Deno.test("a script's shape and quality bring their own keys", async () => {
  const extensions: Extensions = {
    shapes: [{
      name: "diamond",
      dimensions: 2,
      marks: [{ name: "size", dimension: "length", above: 0, help: "From centre to corner." }],
      reach: ([size]) => size,
      contains: ([y, x], [size]) => Math.abs(y) + Math.abs(x) <= size,
    }],
    qualities: [{
      name: "excess",
      parameters: [{ name: "level", type: "number", default: 0, help: "The break-even value." }],
      prepare: ([{ data }], { level }) => ({ region }) =>
        region.reduce((sum, pixel) => sum + data[pixel] - Number(level), 0),
    }],
  };
  const own = {
    object_type: "diamond",
    size_rng: "(6, 8)",
    object_quality: "excess",
    level: "110",
  };
  const keys = { ...own, radius_rng: undefined, min_quality: "6000" };
  const { table, columns } = await detect(keys, { extensions });
  assert.deepEqual(columns, [15, 45, 75]);
  assert.ok(table.has("size"));
});

Deno.test("each mistake in a detector gets one message, with its fix", async () => {
  using folder = scratch(FILES);
  const ellipse = { object_type: "ellipse", radius_rng: undefined, semi_minor_axis_rng: "(0, 9)" };
  const cases: [Keys, RegExp][] = [
    [
      { object_type: "square" },
      /`radius_rng` belongs to `circle`.*takes `half_side_rng`, `angle_rng`/,
    ],
    [{ radius_rng: undefined }, /`circle` needs `radius_rng`/],
    [{ radius_rng: undefined, radius: "(3, 5)" }, /did you mean `radius_rng`/],
    [{ radius_rng: "(5, 3)" }, /reversed/],
    [{ exponent_rng: "(1, 2)" }, /belongs to `superquadric`/],
    [{ ...ellipse, angle_rng: "(0, 180)" }, /more than a full turn.*180 deg/],
    [{ ...ellipse, object_type: "ellipsoid" }, /3D shape, but the images are 2D/],
    [{ min_quality: undefined }, /needs `min_quality`/],
    [{ unitary: "True" }, /no effect on `bright_on_dark_contrast`/],
    [{ ring_thickness_int: "0" }, /must be above 0/],
    [{ signal: "image, image", object_quality: "contour" }, /takes one image, not 2/],
    [{ center_rng: "(1, 2, 3)" }, /4 or 5 numbers/],
    [{ center_rng: "(0, 9, 9, 0)" }, /range of x in `center_rng` is reversed/],
    [{ vmap: "image > 1", vmap_path: "small.tif" }, /both given/],
    [{ n_iterations: "inf" }, /must be at most/],
  ];
  for (const [keys, expected] of cases) {
    const { diagnostics } = await compile(recipe(keys), { path: folder.path("a.recipe") });
    const said = diagnostics.map(({ message, hint }) => `${message}: ${hint}`);
    assert.equal(said.length, 1, `${expected}: ${said}`);
    assert.match(said[0], expected);
  }
});
