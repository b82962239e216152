/** What the commands that run a plan share: their options, Ctrl-C, and the closing words. */

import { join } from "node:path";
import {
  type Message,
  RunError,
  type RunOptions,
  type RunResult,
} from "../runtime/engine/options.ts";
import { type Arguments, environment, print, type RUNNING, tell, UsageError } from "./command.ts";
import { ProgressBar } from "./progress.ts";

/** The folder of cached results. */
function cacheFolder(): string | undefined {
  const home = environment("HOME");
  const caches = environment("XDG_CACHE_HOME") ?? environment("LOCALAPPDATA") ??
    (home && join(home, Deno.build.os === "darwin" ? "Library/Caches" : ".cache"));
  return environment("CELLPLAN_CACHE") ?? (caches && join(caches, "cellplan", "steps"));
}

function numberIn(variable: string): number | undefined {
  const text = environment(variable);
  if (text === undefined || !Number.isNaN(Number(text))) return text ? Number(text) : undefined;
  throw new UsageError(`${variable} is a number of pixels, not \`${text}\``);
}

/** The run options that a command's flags ask for. */
export function runOptions({ values }: Pick<Arguments<typeof RUNNING>, "values">): RunOptions {
  const { backend = "auto", workers } = values;
  if (backend !== "auto" && backend !== "gpu" && backend !== "cpu") {
    throw new UsageError(`\`--backend\` is auto, gpu or cpu, not \`${backend}\``);
  }
  if (workers !== undefined && !/^[1-9]\d{0,2}$/.test(workers)) {
    throw new UsageError(`\`--workers\` is a number from 1 to 999, not \`${workers}\``);
  }
  if (values["allow-download"]) Deno.env.set("CELLPLAN_ALLOW_DOWNLOAD", "1");
  // Without this, Mesa prints an error about a display that is never used.
  const display = Deno.build.os === "linux" &&
    Deno.permissions.querySync({ name: "env", variable: "XDG_RUNTIME_DIR" });
  if (display && display.state === "granted" && !Deno.env.has("XDG_RUNTIME_DIR")) {
    Deno.env.set("XDG_RUNTIME_DIR", "/nonexistent");
  }
  const megabytes = Number(environment("CELLPLAN_CACHE_MB"));
  return {
    backend,
    workers: workers === undefined ? undefined : Number(workers),
    cache: values["no-cache"] ? undefined : cacheFolder(),
    cacheBytes: megabytes > 0 ? megabytes * 1e6 : undefined,
    slidePixels: numberIn("CELLPLAN_SLIDE_PIXELS"),
    tile: numberIn("CELLPLAN_TILE"),
    report: !values["no-report"],
    keep: [],
  };
}

/** One message for all the samples that it concerns. */
function tellGrouped(severity: "error" | "warning", messages: readonly Message[]): void {
  for (const same of Map.groupBy(messages, ({ message }) => message).values()) {
    const names = same.flatMap(({ sample }) => sample === undefined ? [] : `\`${sample}\``);
    const more = names.length > 4 ? ` and ${names.length - 3} more` : "";
    const who = names.length === 0
      ? ""
      : `sample${names.length > 1 ? "s" : ""} ${names.slice(0, more ? 3 : 4).join(", ")}${more}: `;
    tell(severity, { ...same[0], message: who + same[0].message });
  }
}

function printOutcome({ summary, files }: RunResult, out: string): void {
  for (const line of summary) print(line);
  const overlays = files.filter((file) => file.endsWith(".overlay.png"));
  if (overlays.length > 0) {
    print(
      `overlay: ${join(out, overlays[0])}${
        overlays.length > 1 ? ` and ${overlays.length - 1} more` : ""
      }`,
    );
  }
  if (files.includes("report.html")) print(`report: ${join(out, "report.html")}`);
  print(`wrote ${files.length} file${files.length === 1 ? "" : "s"} to ${out}`);
}

/**
 * Does a run with a progress bar, tells how it went, and gives the exit code. Failures of the
 * samples in `told` have been reported already.
 */
export async function attend(
  work: (options: Pick<RunOptions, "signal" | "onProgress">) => Promise<RunResult>,
  { out, told = [] }: { out: string; told?: readonly string[] },
): Promise<number> {
  const bar = new ProgressBar();
  const control = new AbortController();
  const signals = Deno.build.os === "windows" ? { SIGINT: 130 } : { SIGINT: 130, SIGTERM: 143 };
  for (const [signal, code] of Object.entries(signals)) {
    Deno.addSignalListener(signal as Deno.Signal, () => {
      control.abort(); // removes any file that is half written
      bar[Symbol.dispose]();
      console.error("stopped; the files written so far are whole");
      Deno.exit(code);
    });
  }
  const result = await work({
    signal: control.signal,
    onProgress: (progress) => bar.update(progress),
  })
    .catch((error) => {
      if (!(error instanceof RunError)) throw error;
      if (error.cause && environment("CELLPLAN_DEBUG")) console.error(error.cause);
      return error.result;
    })
    .finally(() => bar[Symbol.dispose]());
  const { warnings, failures } = result.record;
  tellGrouped("warning", warnings);
  tellGrouped("error", failures.filter(({ sample }) => !told.includes(sample!)));
  printOutcome(result, out);
  const failed = new Set(failures.flatMap(({ sample }) => sample ?? []));
  if (failed.size > 0) {
    tell("error", {
      message: `the results leave out ${[...failed].map((name) => `\`${name}\``).join(", ")}`,
    });
  }
  return failures.length > 0 ? 1 : 0;
}
