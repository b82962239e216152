/** `deno task bench [NAME…]`: runs the benchmarks in `cases/`, or those named, and prints tables. */

import { join } from "node:path";
import { type Bench, type Benchmark, type Comparison, type Cost, ROOT } from "./harness.ts";

const figure = (value: number): string => Number(value.toPrecision(3)).toLocaleString("en-US");

function cost(of?: Cost): string {
  if (!of) return "not run";
  return `${figure(of.seconds)} s${of.megabytes ? `, ${figure(of.megabytes)} MB` : ""}`;
}

function table(header: string[], rows: string[][]): void {
  if (rows.length === 0) return;
  const widths = header.map((_, i) => Math.max(...[header, ...rows].map((row) => row[i].length)));
  const lines = [header, widths.map((width) => "-".repeat(width)), ...rows]
    .map((row) => `| ${row.map((field, i) => field.padEnd(widths[i])).join(" | ")} |`);
  console.log(`${lines.join("\n")}\n`);
}

function comparisonRow(row: Comparison): string[] {
  const speedUp = row.theirs && row.theirs.seconds / row.ours.seconds;
  const short = [
    speedUp && row.target && speedUp < row.target && "target",
    speedUp && row.goal && speedUp < row.goal && "goal",
    row.mostMegabytes && row.ours.megabytes! > row.mostMegabytes && "memory",
    !row.agrees && "agreement",
  ].filter(Boolean);
  return [
    row.name,
    row.peer,
    cost(row.theirs),
    cost(row.ours),
    speedUp ? `${figure(speedUp)}×` : "",
    [row.target, row.goal].map((factor) => factor ? `${figure(factor)}×` : "–").join(" / "),
    row.agreement,
    short.join(", "),
  ];
}

const comparisons: string[][] = [];
const kernels: string[][] = [];
const growths: string[][] = [];
const reports: Omit<Bench, "folder"> = {
  compare: (row) => void comparisons.push(comparisonRow(row)),
  kernel: (name, { dispatches, readBacks, bytesUp, bytesDown, seconds, adapter }) =>
    void kernels.push([
      name,
      ...[dispatches, readBacks, bytesUp / 1e6, bytesDown / 1e6, seconds].map(figure),
      adapter,
    ]),
  growth: (name, { usual, tenfold }) =>
    void growths.push([
      name,
      cost(usual),
      cost(tenfold),
      `${figure(tenfold.seconds / usual.seconds)}×`,
    ]),
};

const known = [...Deno.readDirSync(join(ROOT, "bench/cases"))]
  .filter(({ isFile, name }) => isFile && name.endsWith(".ts"))
  .map(({ name }) => name.slice(0, -3)).sort();
const unknown = Deno.args.find((name) => !known.includes(name));
if (unknown) {
  console.error(`there is no benchmark ${unknown}; choose from ${known.join(", ")}`);
  Deno.exit(2);
}
for (const name of Deno.args.length > 0 ? Deno.args : known) {
  console.error(`running ${name}`);
  const folder = Deno.makeTempDirSync({ prefix: `cellplan-${name}-` });
  try {
    const benchmark: Benchmark = (await import(`./cases/${name}.ts`)).default;
    await benchmark({ folder, ...reports });
  } catch (error) {
    console.error(`${name} failed: ${(error as Error).message}`);
    Deno.exitCode = 1;
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
}
table(
  ["Case", "Peer", "Peer's cost", "cellplan", "Speed-up", "Target / goal", "Agreement", "Short of"],
  comparisons,
);
table(["Step", "Usual size", "Ten times", "Time grows"], growths);
table(["Kernel", "Dispatches", "Read-backs", "MB up", "MB down", "Seconds", "Adapter"], kernels);
