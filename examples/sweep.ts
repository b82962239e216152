/** A parameter sweep: how accuracy changes with the size up to which specks are dropped. */

import { fileURLToPath } from "node:url";
import { compile, renderDiagnostic, run } from "cellplan";

const RECIPE = `
[params]
least = 0

[samples]
files = data/nuclei.png

[images]
soft = smooth(image, 1)

[objects]
blobs = keep(watershed(soft > otsu(soft)), area >= least)

[evaluate accuracy]
objects = blobs
truth   = labels("data/nuclei-labels.png")
iou     = 0.5
`;

// With a cache, only the steps that follow the parameter run again.
const cache = await Deno.makeTempDir();
const path = fileURLToPath(new URL("sweep.recipe", import.meta.url));
for (const least of [0, 50, 100, 200, 400]) {
  const { plan, diagnostics } = await compile(RECIPE, { path, params: { least } });
  if (!plan) throw new Error(diagnostics.map((each) => renderDiagnostic(each)).join("\n"));
  const { tables } = await run(plan, { cache });
  const pooled = (tables.accuracy.get("accuracy") as Float64Array).at(-1)!;
  console.log(`area >= ${least}: accuracy ${pooled.toFixed(3)}`);
}
await Deno.remove(cache, { recursive: true });
