/** What benchmarks share. Each file in `cases/` exports a `Benchmark` as its default. */

import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Traffic } from "../gpu/device.ts";

export const ROOT = fileURLToPath(new URL("..", import.meta.url));

/** The cost of one piece of work. */
export interface Cost {
  seconds: number;
  /** Peak resident memory of the whole process. */
  megabytes?: number;
}

/** A line of the table: cellplan against a peer, measured in the same run. */
export interface Comparison {
  name: string;
  peer: string;
  theirs?: Cost;
  ours: Cost;
  /** The speed-up that is required, and the one that is hoped for. */
  target?: number;
  goal?: number;
  /** The memory that cellplan must stay under. */
  mostMegabytes?: number;
  /** How the two results compare, in a few words with figures. */
  agreement: string;
  /** They agree as closely as required. */
  agrees: boolean;
}

/** Where a benchmark works and reports. */
export interface Bench {
  /** An empty folder of its own. */
  folder: string;
  compare(comparison: Comparison): void;
  /** What a kernel moved for the usual case, and how long it took on this adapter. */
  kernel(name: string, measured: Traffic & { seconds: number; adapter: string }): void;
  /** The cost of a step at its usual size and at ten times that. */
  growth(name: string, costs: { usual: Cost; tenfold: Cost }): void;
}

export type Benchmark = (bench: Bench) => Promise<void>;

/** A path in the reference data. */
export function data(...parts: string[]): string {
  const folder = Deno.env.get("CELLPLAN_DATA");
  if (!folder) throw new Error("set CELLPLAN_DATA to the folder of reference data");
  return join(folder, ...parts);
}

/** Runs a command to its end, and measures it with GNU time. */
export async function measure(
  command: readonly string[],
  options: { cwd?: string; env?: Record<string, string> } = {},
): Promise<Required<Cost> & { stdout: string }> {
  const start = performance.now();
  const done = await new Deno.Command("time", { args: ["-f", "%M", ...command], ...options })
    .output();
  const seconds = (performance.now() - start) / 1000;
  const [stdout, stderr] = [done.stdout, done.stderr].map((bytes) =>
    new TextDecoder().decode(bytes)
  );
  if (!done.success) throw new Error(`${command.join(" ")} failed:\n${stderr}`);
  return { seconds, megabytes: Number(stderr.trim().split("\n").at(-1)) / 1024, stdout };
}

/** The command that runs a script of this project. */
export function script(path: string, ...args: string[]): string[] {
  const config = join(ROOT, "deno.json");
  return [Deno.execPath(), "run", "-A", "--config", config, join(ROOT, path), ...args];
}

/** The run of median duration among `runs`. */
export async function median<Run extends Cost>(work: () => Promise<Run>, runs = 3): Promise<Run> {
  const all: Run[] = [];
  while (all.length < runs) all.push(await work());
  return all.sort((a, b) => a.seconds - b.seconds)[runs >> 1];
}

/** Sets a peer up, once, and gives the path of one of its programs. */
export async function peer(
  name: "objmpp" | "stardist" | "cellprofiler" | "scverse",
  program = "python",
): Promise<string> {
  const { stdout } = await measure(["bash", join(ROOT, "bench/peers/install"), name]);
  return join(stdout.trim(), program);
}
