/** Draws discs and bent rods in `out/stardist/`, writes a tiny model, and runs `merges.recipe`. */

import { join } from "node:path";
import { compile, run } from "cellplan";
import { encodeLabelTiff, encodeTiff } from "../../runtime/io/tiff_write.ts";
import { randomUnit } from "../../runtime/random.ts";
import { fieldAt } from "../../runtime/values.ts";
import { writeTinyModel } from "./tiny_model.ts";

const CELL = 56, ROWS = 3, COLUMNS = 4, WIDTH = CELL * COLUMNS;

/** A chessboard of discs and of C shapes that open in different directions. */
function labelAt(y: number, x: number): number {
  const row = Math.floor(y / CELL),
    column = Math.floor(x / CELL),
    label = row * COLUMNS + column + 1;
  const dy = y % CELL - CELL / 2, dx = x % CELL - CELL / 2, radius = Math.hypot(dy, dx);
  const inside = (row + column) % 2 === 0
    ? radius < 7 + label / 3
    : Math.abs(radius - 17) < 5 && Math.cos(Math.atan2(dy, dx) - label) < 0.75;
  return inside ? label : 0;
}

const folder = Deno.args[0] ?? join("out", "stardist");
const [path, out] = [join(folder, "merges.recipe"), join(folder, "results")];
await writeTinyModel(join(folder, "tiny-model"));
const shape = [CELL * ROWS, WIDTH], count = ROWS * COLUMNS;
const data = new Uint32Array(shape[0] * WIDTH).map((_, i) =>
  labelAt(Math.floor(i / WIDTH), i % WIDTH)
);
const pixels = Uint8Array.from(data, (label, i) => (label ? 170 : 20) + 50 * randomUnit(1, i));
Deno.writeFileSync(join(folder, "shapes.tif"), encodeTiff({ shape, data: pixels }));
Deno.writeFileSync(join(folder, "truth.tif"), encodeLabelTiff({ shape, data, count }));
Deno.copyFileSync(new URL("merges.recipe", import.meta.url), path);

const { plan, diagnostics } = await compile(Deno.readTextFileSync(path), { path });
if (!plan) throw new Error(diagnostics.map(({ message }) => message).join("\n"));
const { tables } = await run(plan, { out });
for (const name of ["suppressed", "fused"]) {
  const [found, right] = ["n_pred", "tp"].map((column) =>
    fieldAt(tables[`${name}_accuracy`].get(column)!, 0)
  );
  console.log(`${name}: ${found} objects, of which ${right} match one of the ${count} shapes`);
}
console.log(`Labels and overlays are in ${join(out, "shapes")}`);
