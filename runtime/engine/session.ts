/** What one run owns from start to end: threads, device, cache, output and stored results. */

import { join, relative, resolve, sep } from "node:path";
import type { Operation } from "../../compiler/plan/operation.ts";
import type { Plan, Sample } from "../../compiler/plan/schema.ts";
import { operationsWith } from "../extensions.ts";
import type { Sheet } from "../slide/values.ts";
import { VERSION } from "../version.ts";
import { Backend } from "./backend.ts";
import { type Cache, DiskCache } from "./cache.ts";
import { HASH, hashPath, hashPlan, hugeStamp } from "./hashes.ts";
import { Journal } from "./journal.ts";
import { filesOf, Keys } from "./keys.ts";
import type { Progress, RunOptions, RunRecord } from "./options.ts";
import { OutputFolder, writeFault } from "./output.ts";
import { type Schedule, schedule } from "./schedule.ts";
import { Store } from "./store.ts";
import { Threads } from "./threads.ts";

/** Beside the public options, what cellplan's own commands need. */
export interface SessionOptions extends Omit<RunOptions, "cache"> {
  /** A folder, or a cache that outlives the run. */
  cache?: string | Cache;
}

/** How often the event loop gets a turn, in milliseconds. */
const BREATH = 100;

export class Session implements Disposable {
  readonly plan: Plan;
  readonly options: SessionOptions;
  readonly operations: ReadonlyMap<string, Operation>;
  readonly schedule: Schedule;
  /** The named results that the caller gets. */
  readonly kept: Plan["results"];
  readonly journal: Journal = new Journal();
  readonly threads: Threads;
  readonly backend: Backend;
  readonly store: Store;
  readonly cache?: Cache;
  readonly keys?: Keys;
  readonly output?: OutputFolder;
  /** The samples that have come through so far. */
  readonly alive: Set<Sample>;
  /** The result of each study step, with the samples that it saw. */
  readonly studies: Map<number, { value: unknown; samples: readonly Sample[] }> = new Map();
  /** Content hashes by absolute path. */
  readonly hashes: Map<string, string> = new Map();
  /** The samples that are worked on in pieces. */
  readonly slides: Map<Sample, Sheet> = new Map();
  /** Hashes huge inputs while the steps run. */
  readonly #aside = new Threads(2);
  readonly #hashing = new Map<string, Promise<void>>();
  readonly #stamps = new Map<string, string | undefined>();
  readonly #held = new Map<string, { resource: Promise<unknown>; used: boolean }>();
  #breathed = performance.now();
  #done = 0;

  constructor(plan: Plan, options: SessionOptions) {
    const { out, cache, keep, signal, backend = "auto", workers = navigator.hardwareConcurrency } =
      options;
    const { steps, samples, base } = this.plan = plan;
    this.options = options;
    const operations = this.operations = operationsWith(options.extensions);
    this.kept = plan.results.filter(({ name, step }) =>
      keep?.includes(name) ?? (out === undefined || steps[step].type === "table")
    );
    const wanted = out === undefined ? [] : [...steps.keys()]
      .filter((step) =>
        steps[step].type === "files" &&
        (options.report !== false || !operations.get(steps[step].op)!.report)
      );
    this.schedule = schedule(steps, { wanted, kept: this.kept.map(({ step }) => step) });
    this.alive = new Set(samples);
    this.threads = new Threads(workers);
    this.backend = new Backend(backend, {
      note: (message) => this.journal.remark({ message, section: "backend" }),
    });
    this.cache = typeof cache === "string" ? new DiskCache(cache, options.cacheBytes) : cache;
    this.keys = this.cache &&
      new Keys({
        plan,
        operations,
        identify: (path, sample) => this.#identify(path, sample),
        sheets: this.slides,
        kernels: backend === "gpu",
      });
    const inputs = new Set([
      ...samples.flatMap((sample) => this.inputsOf(sample)),
      ...plan.sources.map(({ path }) => resolve(base, path)),
    ]);
    this.output = out === undefined ? undefined : new OutputFolder(out, { inputs, signal });
    this.store = new Store(this.output?.folder);
  }

  /** The absolute paths that the run reads for a sample. */
  inputsOf(sample: Sample): string[] {
    const { steps, base } = this.plan;
    return [
      ...new Set(this.schedule.needed.flatMap((step) => filesOf(steps[step], { base, sample }))),
    ];
  }

  hash(path: string): string {
    if (!this.hashes.has(path)) this.hashes.set(path, hashPath(path, this.cache));
    return this.hashes.get(path)!;
  }

  /** A slide's results name its files, so its keys do too; a huge file's key need not await its hash. */
  #identify(path: string, sample: Sample): string {
    return this.#stamp(path) ?? `${this.slides.has(sample) ? path : ""} ${this.hash(path)}`;
  }

  #stamp(path: string): string | undefined {
    if (!this.#stamps.has(path)) this.#stamps.set(path, hugeStamp(path));
    return this.#stamps.get(path);
  }

  /** Starts on the hashes of a sample's huge inputs, which only `run.json` needs. */
  hashAside(sample: Sample): void {
    for (const path of this.output ? this.inputsOf(sample) : []) {
      const key = this.#stamp(path);
      if (!key || this.#hashing.has(path)) continue;
      const known = this.cache?.get(key);
      const hashing = typeof known === "string"
        ? Promise.resolve(known)
        : this.#aside.on(1, HASH, path);
      // If the worker fails, `hash` does the work when it is needed.
      this.#hashing.set(
        path,
        hashing.then((value) => {
          this.hashes.set(path, value);
          if (value !== "absent") this.cache?.put(key, { value, seconds: 0 });
        }, () => {}),
      );
    }
  }

  /** Waits for what `hashAside` began. */
  async hashed(): Promise<void> {
    await Promise.all(this.#hashing.values());
  }

  /** Makes the output folder. `run.json` is written last, so its presence marks a finished run. */
  async prepare(): Promise<void> {
    await this.backend.prepare();
    if (!this.output) return;
    try {
      Deno.mkdirSync(this.output.folder, { recursive: true });
      Deno.removeSync(join(this.output.folder, "run.json"));
    } catch (error) {
      if (!(error instanceof Deno.errors.NotFound)) throw writeFault(this.output.folder, error);
    }
  }

  /** Reports progress, lets the event loop turn now and then, and throws once cancelled. */
  async checkpoint(progress: Progress): Promise<void> {
    this.#done = Math.min(1, Math.max(this.#done, progress.done || 0));
    this.options.onProgress?.({ ...progress, done: this.#done });
    if (performance.now() - this.#breathed > BREATH) {
      await new Promise((resume) => setTimeout(resume));
      this.#breathed = performance.now();
    }
    this.options.signal?.throwIfAborted();
  }

  hold<Resource>(key: string, open: () => Promise<Resource>): Promise<Resource> {
    const resource = this.#held.get(key)?.resource ?? open();
    this.#held.set(key, { resource, used: true });
    return resource as Promise<Resource>;
  }

  /** Disposes of what has not been asked for since the last call, or of everything. */
  async release({ all }: { all: boolean }): Promise<void> {
    for (const [key, held] of this.#held) {
      if (all || !held.used) {
        this.#held.delete(key);
        (await held.resource.catch(() => undefined) as Partial<Disposable> | undefined)
          ?.[Symbol.dispose]?.();
      }
      held.used = false;
    }
  }

  /** The run so far, with the hashes of these samples' inputs. */
  record(samples: readonly Sample[] = this.plan.samples): RunRecord {
    const { steps, base } = this.plan;
    const seeded = steps.filter(({ args }) => typeof args.seed === "number");
    const inputs = this.output ? new Set(samples.flatMap((sample) => this.inputsOf(sample))) : [];
    return {
      version: VERSION,
      plan_hash: hashPlan(this.plan),
      input_hashes: Object.fromEntries(
        [...inputs].map((path) => [relative(base, path).replaceAll(sep, "/"), this.hash(path)]),
      ),
      seeds: Object.fromEntries(seeded.map(({ section, args }) => [section, args.seed as number])),
      adapter: this.backend.adapter,
      steps: this.journal.steps,
      warnings: this.journal.remarks.filter(({ summary }) => !summary),
      failures: this.journal.failures,
    };
  }

  summary(): string[] {
    return this.journal.remarks.filter(({ summary }) => summary).map(({ message, sample }) =>
      sample === undefined || this.plan.samples.length === 1 ? message : `${sample}: ${message}`
    );
  }

  [Symbol.dispose](): void {
    for (const owned of [this.threads, this.#aside, this.backend, this.store]) {
      owned[Symbol.dispose]();
    }
    this.cache?.trim();
  }
}
