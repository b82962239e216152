/** SIMPLI's normalisation, areas, cell masking, thresholding, DBSCAN and distances on one sample. */

import { join } from "node:path";
import { readTable } from "../../runtime/io/table.ts";
import { type Bench, measure, median, script } from "../harness.ts";
import { writeStudy } from "../simpli/study.ts";

/** What SIMPLI's R scripts are reported to take on two cores. They are not run here. */
const QUOTED_SECONDS = 48;

export default async function ({ folder, compare }: Bench): Promise<void> {
  const truth = writeStudy(folder);
  const command = script(
    "cli.ts",
    "run",
    "run.config",
    "--out",
    "out",
    "--no-cache",
    "--no-report",
  );
  const ours = await median(() => measure(command, { cwd: folder }), 5);
  const types = (await readTable(join(folder, "out/annotated_cells.csv"))).get(
    "cell_type",
  ) as string[];
  const right = truth.filter((type, cell) => types[cell] === type).length;
  const verdict = ours.seconds < 0.48
    ? "under the goal of 0.48 s"
    : ours.seconds < 1
    ? "under the target of 1 s, over the goal of 0.48 s"
    : "over the target of 1 s";
  compare({
    name: "SIMPLI config: 1000², 20 markers, 10,000 cells",
    peer: "SIMPLI's R scripts",
    ours,
    agreement:
      `${right} of ${truth.length} planted types; ${verdict}; SIMPLI's ${QUOTED_SECONDS} s is a quoted figure`,
    agrees: right === truth.length,
  });
}
