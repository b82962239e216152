/** Checks that tifffile, anndata and roifile read back what `[output] formats` writes. */

import { join } from "node:path";
import { type Benchmark, measure, peer, ROOT, script } from "../harness.ts";

const RECIPE = `
[samples]
files = raw/*.ome.tif

[images]
both = CD3 + CD8

[objects]
bodies = labels("masks/{sample}.tif")

[cells]
objects = bodies

[types]
Bright = CD3 > 500

[output]
formats  = ome-tiff, geojson, roi, h5ad, steinbock
overlays = false
`;

const benchmark: Benchmark = async ({ folder, compare }) => {
  const helper = [await peer("scverse"), join(ROOT, "bench/formats/read_back.py")];
  await measure([...helper, "make"], { cwd: folder });
  Deno.writeTextFileSync(join(folder, "formats.recipe"), RECIPE);
  const run = script(
    "cli.ts",
    "run",
    "formats.recipe",
    "--out",
    "out",
    "--no-cache",
    "--no-report",
  );
  const ours = await measure(run, { cwd: folder });
  const { stdout } = await measure([...helper, "check"], { cwd: folder });
  const { cells, checks }: { cells: number; checks: Record<string, boolean> } = JSON.parse(stdout);
  const failed = Object.keys(checks).filter((name) => !checks[name]);
  compare({
    name: `Five output formats, ${cells.toLocaleString("en")} cells`,
    peer: "tifffile, anndata, roifile",
    ours,
    agreement: failed.length > 0
      ? `read back differently: ${failed.join(", ")}`
      : `all ${Object.keys(checks).length} read-back checks agree`,
    agrees: failed.length === 0,
  });
};

export default benchmark;
