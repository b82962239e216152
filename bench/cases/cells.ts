/**
 * Cell measurement, DBSCAN, nearest distances and permutations. Both sides time the call alone, on
 * the same arrays in memory; the memory is that of the whole process.
 */

import { join } from "node:path";
import { type Job, writeInputs } from "../cells/inputs.ts";
import {
  type Benchmark,
  type Comparison,
  measure,
  median,
  peer,
  ROOT,
  script,
} from "../harness.ts";

interface Case extends Pick<Comparison, "name" | "peer" | "target" | "goal" | "mostMegabytes"> {
  job: Job;
  judge(ours: Float64Array, theirs: Float64Array): Pick<Comparison, "agreement" | "agrees">;
  /** The name of its kernel. */
  kernel?: string;
  /** The smaller of the two sizes whose costs show the growth. */
  usual: number;
}

function within(tolerance: number): Case["judge"] {
  return (ours, theirs) => {
    const worst = theirs.reduce((most, value, i) => Math.max(most, Math.abs(ours[i] - value)), 0);
    return {
      agreement: `${theirs.length} values, ${
        worst === 0 ? "all equal" : `within ${worst.toExponential(0)}`
      }`,
      agrees: ours.length === theirs.length && worst <= tolerance,
    };
  };
}

const CASES: Case[] = [
  {
    job: "measure",
    name: "Measure 10,000 cells, 20 channels",
    peer: "regionprops_table",
    target: 50,
    goal: 200,
    usual: 1,
    judge: within(1e-6),
  },
  {
    job: "dbscan",
    name: "DBSCAN, a million cells",
    peer: "scikit-learn",
    target: 10,
    goal: 30,
    mostMegabytes: 1024,
    usual: 0.1,
    judge: within(0),
  },
  {
    job: "nearest",
    name: "Nearest of 500,000 for 500,000 cells",
    peer: "SciPy cKDTree",
    target: 2,
    goal: 5,
    mostMegabytes: 1024,
    kernel: "nearest distances",
    usual: 0.1,
    judge: within(1e-9),
  },
  {
    job: "permutations",
    name: "10,000 permutations of 10,000 cells",
    peer: "cKDTree loop",
    target: 20,
    goal: 200,
    kernel: "permutations",
    usual: 1,
    // The shuffles differ, so the null distributions agree only within their sampling error.
    judge: (ours, theirs) => ({
      agreement: ["median", "null mean", "null sd", "p"]
        .map((name, k) => `${name} ${ours[k].toFixed(3)} against ${theirs[k].toFixed(3)}`).join(
          ", ",
        ),
      agrees: [1e-9, 0.06 * theirs[2], 0.05 * theirs[2], 0.03]
        .every((tolerance, k) => Math.abs(ours[k] - theirs[k]) <= tolerance),
    }),
  },
];

/** The time that a program reports for its work, and its peak memory. */
async function timed(command: string[]) {
  const { stdout, megabytes } = await measure(command);
  return { ...JSON.parse(stdout), megabytes };
}

const benchmark: Benchmark = async (bench) => {
  const python = await peer("stardist");
  for (const { job, judge, kernel, usual, ...line } of CASES) {
    const folder = join(bench.folder, job);
    const ours = (backend = "cpu") => timed(script("bench/cells/ours.ts", job, folder, backend));
    const result = (name: string) =>
      new Float64Array(Deno.readFileSync(join(folder, `${name}.bin`)).buffer);

    writeInputs(job, { folder, size: 1 });
    const theirs = await timed([python, join(ROOT, "bench/cells/peer.py"), job, folder]);
    const cost = await median(ours, 5);
    bench.compare({ ...line, theirs, ours: cost, ...judge(result("cpu"), result("theirs")) });

    const onAdapter = kernel && await ours("gpu");
    if (onAdapter?.adapter) {
      if (!within(0)(result("gpu"), result("cpu")).agrees) {
        throw new Error(`the ${kernel} kernel differs from the CPU`);
      }
      bench.kernel(kernel!, onAdapter);
    }

    writeInputs(job, { folder, size: usual === 1 ? 10 : usual });
    const other = await ours();
    if (usual === 1) bench.growth(line.name, { usual: cost, tenfold: other });
    else bench.growth(`${line.name} (from a tenth)`, { usual: other, tenfold: cost });
    Deno.removeSync(folder, { recursive: true });
  }
};

export default benchmark;
