/** Leiden clusters of 100,000 cells with 20 markers, from a CSV file, against scanpy. */

import { join } from "node:path";
import { randomStream } from "../../runtime/random.ts";
import { type Bench, measure, peer, ROOT, script } from "../harness.ts";

const MARKERS = Array.from({ length: 20 }, (_, i) => `m${i}`);

const RECIPE = `[cells]
table = cells.csv

[clusters found]
markers     = ${MARKERS.join(", ")}
components  = 15
resolutions = 0.5
umap        = false
`;

/** Twelve normal populations of unequal size. */
function cellTable(cells: number): string {
  const random = randomStream(1);
  const normal = () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
  const centres = Array.from({ length: 12 }, () => MARKERS.map(() => 2 * normal()));
  const rows = Array.from({ length: cells }, (_, i) => {
    const centre = centres[Math.floor(centres.length * random() ** 1.5)];
    return [i, 0, ...centre.map((mean) => (mean + normal()).toFixed(4))].join();
  });
  return [["x", "y", ...MARKERS].join(), ...rows].join("\n");
}

export default async function ({ folder, compare, growth }: Bench): Promise<void> {
  Deno.writeTextFileSync(join(folder, "clusters.recipe"), RECIPE);
  const cluster = (cells: number) => {
    Deno.writeTextFileSync(join(folder, "cells.csv"), cellTable(cells));
    const args = ["run", "clusters.recipe", "--out", "out", "--no-cache", "--no-report"];
    return measure(script("cli.ts", ...args), { cwd: folder });
  };
  const usual = await cluster(10_000);
  const ours = await cluster(100_000);
  const rival = join(ROOT, "bench/clusters/scanpy_clusters.py");
  const { stdout, megabytes } = await measure(
    [await peer("scverse"), rival, "cells.csv", "out/found.csv"],
    { cwd: folder },
  );
  const { seconds, rand, counts } = JSON.parse(stdout);
  compare({
    name: "Leiden clusters of 100,000 cells",
    peer: "scanpy, without imports and compilation",
    theirs: { seconds, megabytes },
    ours,
    target: 1,
    agreement: `adjusted Rand ${rand.toFixed(3)}; ${counts[0]} clusters against ${counts[1]}`,
    agrees: rand >= 0.9,
  });
  growth("Clusters of 10,000 cells", { usual, tenfold: ours });
}
