/** What the report and the plots add to a run, and whether the page keeps to its size. */

import { join } from "node:path";
import { BUDGET } from "../../compiler/operations/report.ts";
import { encodeTiff } from "../../runtime/io/tiff_write.ts";
import { type Bench, measure, script } from "../harness.ts";

const CHANNELS = ["DNA", "CD3", "CD20", "CD68"];
/** Cells are discs on a grid of this spacing, in pixels. */
const PITCH = 8;

const RECIPE = `[samples]
files = {sample}/{channel}.tif
groups = groups.csv
[objects]
bodies = labels("{sample}.labels.tif")
[cells]
objects = bodies
shape = area, eccentricity
[types]
T = CD3 > 40
B = CD20 > 40
`;

/** Noisy images, which pack badly. All samples are alike. */
function writeStudy(
  folder: string,
  { samples, across }: { samples: number; across: number },
): void {
  const side = across * PITCH, shape = [side, side];
  const labels = new Uint32Array(side * side).map((_, at) => {
    const x = at % side, y = Math.floor(at / side);
    const cell = Math.floor(y / PITCH) * across + Math.floor(x / PITCH);
    const reach = 2.6 + Math.sin(cell * cell) * 0.9;
    return (x % PITCH - 3.3) ** 2 + (y % PITCH - 3.6) ** 2 < reach ** 2 ? cell + 1 : 0;
  });
  let state = 1;
  const files = CHANNELS.map((_, channel) => {
    const data = new Uint8Array(side * side).map((_, at) => {
      const bright = labels[at] > 0 && (channel === 0 || labels[at] * 7919 % 11 === channel);
      return ((state = Math.imul(state, 1664525) + 1013904223) >>> 28) + (bright ? 80 : 0);
    });
    return encodeTiff({ shape, data }, { compress: false });
  });
  const names = Array.from({ length: samples }, (_, at) => `s${at + 1}`);
  const labelFile = encodeTiff({ shape, data: labels });
  for (const name of names) {
    Deno.mkdirSync(join(folder, name), { recursive: true });
    files.forEach((file, at) =>
      Deno.writeFileSync(join(folder, name, `${CHANNELS[at]}.tif`), file)
    );
    Deno.writeFileSync(join(folder, `${name}.labels.tif`), labelFile);
  }
  const groups = names.map((name, at) => `${name},${at % 2 ? "treated" : "control"}\n`);
  Deno.writeTextFileSync(join(folder, "groups.csv"), `sample_name,comparison\n${groups.join("")}`);
  Deno.writeTextFileSync(join(folder, "study.recipe"), RECIPE);
}

export default async function ({ folder, compare }: Bench): Promise<void> {
  const studies = [
    { name: "1 sample of 4,096 cells", samples: 1, across: 64 },
    { name: "100 samples of 1,024 cells", samples: 100, across: 32 },
    { name: "1 sample of 100,489 cells", samples: 1, across: 317 },
    { name: "100 samples of 10,000 cells", samples: 100, across: 100 },
    { name: "1 sample of 1,000,000 cells", samples: 1, across: 1000 },
  ];
  for (const [index, { name, ...size }] of studies.entries()) {
    const cwd = join(folder, `${index}`);
    writeStudy(cwd, size);
    const run = (...flags: string[]) =>
      measure(script("cli.ts", "run", "study.recipe", "--out", "out", "--no-cache", ...flags), {
        cwd,
      });
    const [without, ours] = [await run("--no-report"), await run()];
    const { size: bytes } = Deno.statSync(join(cwd, "out/report.html"));
    compare({
      name: `Report and plots: ${name}`,
      peer: "cellplan with --no-report",
      theirs: without,
      ours,
      agreement: `report.html has ${(bytes / 1e6).toFixed(1)} MB of the ${
        BUDGET.page / 1e6
      } allowed`,
      agrees: bytes <= BUDGET.page,
    });
  }
}
