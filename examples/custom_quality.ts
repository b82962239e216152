/** A script's own shape and quality: diamonds, scored by how bright their dimmest pixels are. */

import { compile, type Extensions, renderDiagnostic, run } from "cellplan";

const extensions: Extensions = {
  shapes: [{
    name: "diamond",
    dimensions: 2,
    marks: [{ name: "reach", dimension: "length", above: 0, help: "From the centre to a corner." }],
    reach: ([reach]) => reach,
    contains: ([y, x], [reach]) => Math.abs(y) + Math.abs(x) <= reach,
  }],
  qualities: [{
    name: "lit_area",
    parameters: [{ name: "lit", type: "number", default: 0.5, help: "The value of a lit pixel." }],
    prepare: ([{ data }], settings) => ({ region }) =>
      region.reduce((score, pixel) => score + (data[pixel] >= Number(settings.lit) ? 1 : -3), 0),
  }],
};

const RECIPE = `
[detect diamonds]
signal             = image
object_type        = diamond
center_rng         = (0, 29, 0, 89, 1)
reach_rng          = (3, 8, 1)
object_quality     = lit_area
lit                = 100
min_quality        = 40
overlap_tolerance  = 0
n_iterations       = 300
age_for_refinement  = 3
refinement_fraction = 0.5
seed               = 1
`;

// Three diamonds in a row, at x = 15, 45 and 75.
const data = Uint8Array.from({ length: 30 * 90 }, (_, pixel) => {
  const [y, x] = [Math.floor(pixel / 90), pixel % 30];
  return Math.abs(y - 15) + Math.abs(x - 15) <= 6 ? 200 : 10;
});
const samples = [{ name: "drawn", channels: { image: { shape: [30, 90], data } } }];

const { plan, diagnostics } = await compile(RECIPE, { samples, extensions });
if (!plan) throw new Error(diagnostics.map((each) => renderDiagnostic(each)).join("\n"));
const { tables } = await run(plan, { samples, extensions });
const columns = (tables.diamonds.get("x") as Float64Array).map(Math.round).sort();
console.log(`diamonds at x = ${columns.join(", ")}`);
