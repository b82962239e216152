/** What a small job costs as a whole process. */

import { join } from "node:path";
import { type Benchmark, measure, median, ROOT, script } from "../harness.ts";

const DEMO = join(ROOT, "examples/demo.recipe");

const benchmark: Benchmark = async (bench) => {
  const run = ["run", DEMO, "--no-cache", "--out", bench.folder];
  const jobs: [name: string, args: string[], most?: number][] = [
    ["Checking the demo", ["check", DEMO], 0.2],
    ["The demo without its report", [...run, "--no-report"]],
    ["The demo", run],
  ];
  for (const [name, args, most] of jobs) {
    const ours = await median(() => measure(script("cli.ts", ...args)), 9);
    const agreement = most ? `the target is ${most} s` : "";
    bench.compare({ name, peer: "none", ours, agreement, agrees: !most || ours.seconds < most });
  }
};

export default benchmark;
