/** Holds the CPU path to the values that Obj.MPP 2021.4 gave. */

import assert from "node:assert/strict";
import { SHAPES } from "../../compiler/operations/mpp_shapes.ts";
import { data, noData } from "../../tests/support.ts";
import { readImage } from "../io/open.ts";
import type { Image, Mask } from "../values.ts";
import { detectObjects } from "./detect.ts";
import { frameOf, Geometry } from "./geometry.ts";
import { modelOf } from "./model.ts";
import { Body, Population } from "./population.ts";
import { sharedPixels } from "./region.ts";
import type { MarkedPoint } from "./types.ts";

type Row = Record<string, string>;

function readRows(...path: string[]): Row[] {
  const text = Deno.readTextFileSync(data("objmpp", ...path)).replace(/"[^"]*"/g, "");
  const [header, ...lines] = text.trim().split(/\r?\n/).map((line) => line.split(","));
  return lines.map((fields) => Object.fromEntries(header.map((name, i) => [name, fields[i]])));
}

async function readImages(): Promise<Record<string, Image>> {
  const images: Record<string, Image> = {};
  for (const name of ["image.png", "stack.tif", "valid.png"]) {
    images[name] = await readImage(data("objmpp", "scores", name));
  }
  return images;
}

const shapeOf = (row: Row) => SHAPES.find(({ name }) => name === row.shape)!;

function objectOf(row: Row, prefix = ""): MarkedPoint {
  const { marks, dimensions } = shapeOf(row);
  const columns: Row = {
    radius: "semi_minor_axis",
    half_side: "semi_minor_axis",
    rc_angle: "angle",
  };
  return {
    centre: ["c0", "c1", "c2"].slice(0, dimensions).map((name) => Number(row[prefix + name])),
    marks: marks.map(({ name }) => Number(row[prefix + (columns[name] ?? name)])),
  };
}

Deno.test("areas, contours and qualities equal Obj.MPP's", { ignore: noData }, async () => {
  const images = await readImages(), rows = readRows("scores", "qualities.csv");
  const number = (text: string) =>
    text === "" ? undefined : Number(text.replace("inf", "Infinity"));
  for (const row of rows) {
    const { geometry, scorer } = modelOf(images[row.image], {
      object_type: row.shape,
      object_quality: row.quality,
      measure: row.measure || undefined,
      ring_thickness_ext: number(row.ring_thickness_ext),
      ring_thickness_int: number(row.ring_thickness_int),
      max_hole_size: number(row.max_hole_size),
      normalized: row.normalized === "True",
      unitary: row.unitary === "True",
      vmap: images[row.vmap] as Mask | undefined,
    });
    const object = geometry.rowsOf([objectOf(row)]), label = Object.values(row).join();
    assert.equal(geometry.trace(object, 0).area, Number(row.area), label);
    assert.equal(geometry.outline(object, 0).count, Number(row.contour_pixels), label);
    // Obj.MPP judges these two by a square or a cube around the shape.
    if (row.shape !== "superquadric" && row.shape !== "ellipsoid") {
      assert.equal(geometry.cropped(object, 0), row.cropped === "True", label);
    }
    const ours = scorer.score(object, 0), theirs = number(row.value_true_normals || row.value)!;
    assert.ok(ours === theirs || Math.abs(ours - theirs) < 1e-9, `${label}: ${ours}`);
  }
  assert.equal(rows.length, 640);
});

Deno.test("shared pixels and conflicts equal Obj.MPP's", { ignore: noData }, async () => {
  const images = await readImages(), rows = readRows("scores", "overlaps.csv");
  for (const row of rows) {
    const frame = frameOf(images[row.image].shape, images[row.vmap] as Mask | undefined);
    const geometry = new Geometry(shapeOf(row), frame), label = Object.values(row).join();
    const pair = ["a_", "b_"].map((prefix) => geometry.rowsOf([objectOf(row, prefix)]));
    const [a, b] = pair.map((object) => new Body(object, geometry.trace(object, 0).copy(), 1, 1));
    assert.deepEqual([a.region.area, b.region.area], [+row.a_area, +row.b_area], label);
    assert.equal(sharedPixels(a.region, b.region, frame), +row.shared_pixels, label);
    for (const tolerance of [0, 20, 50, 100]) {
      const population = new Population(frame, { tolerance, size: [4, 4, 4] });
      population.add(a);
      const conflict = population.conflicts(b).length === 1;
      assert.equal(conflict, row[`conflict_at_${tolerance}`] === "True", label);
    }
  }
  assert.equal(rows.length, 180);
});

Deno.test("the label image of a run equals Obj.MPP's", { ignore: noData }, async () => {
  const saved = (kind: string) =>
    [...Deno.readDirSync(data("objmpp", "run"))].find(({ name }) => name.includes(kind))!.name;
  const rows = readRows("run", saved("-marks-"));
  const start = rows.map((row) => ({
    centre: [+row["Center Row"], +row["Center Col"]],
    marks: [
      +row["Semi Minor Axis"],
      +row["Semi Major Axis"] / +row["Semi Minor Axis"],
      +row["Angle (radian)"],
    ],
  }));
  const found = await detectObjects(await readImage(data("objmpp", "scores", "image.png")), {
    object_type: "ellipse",
    semi_minor_axis_rng: [4, 8],
    object_quality: "bright_on_dark_contrast",
    min_quality: 20,
    only_uncropped: false,
    n_iterations: 0,
  }, { start });
  assert.deepEqual(found.detections.map(({ area }) => area), rows.map((row) => +row.Area));
  const theirs = await readImage(data("objmpp", "run", saved("-region-")));
  assert.deepEqual(found.data, Uint32Array.from(theirs.data));
});
