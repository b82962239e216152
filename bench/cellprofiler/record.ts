/**
 * Runs CellProfiler on the tests' pipeline of variations, and records its results for them.
 * Run it after changing that pipeline or its images: `deno run -A bench/cellprofiler/record.ts`.
 */

import { join } from "node:path";
import { fingerprint, resultFiles } from "../../tests/cellprofiler/compare.ts";
import { pipelineText } from "../../tests/cellprofiler/pipeline.ts";
import { scene } from "../../tests/cellprofiler/scene.ts";
import { variations } from "../../tests/cellprofiler/variations.ts";
import { scratch } from "../../tests/support.ts";
import { measure, peer, ROOT } from "../harness.ts";

using folder = scratch({ ...scene(), "all.cppipe": pipelineText(variations()) });
const places = ["-p", "all.cppipe", "-i", folder.path(), "-o", folder.path("out")];
await measure([await peer("cellprofiler", "cellprofiler"), "-c", "-r", ...places], {
  cwd: folder.path(),
});
let lines = "";
for (const name of resultFiles(folder.path("out"))) {
  const numbers = await fingerprint(folder.path("out", name));
  lines += `${name} ${numbers.map((number) => Number(number.toPrecision(12))).join(" ")}\n`;
}
Deno.writeTextFileSync(join(ROOT, "tests/cellprofiler/recorded.txt"), lines);
