/** One recipe being tuned: its file, the unsaved values, and the run in hand. */

import { type Analysis, analyze } from "../compiler/compile.ts";
import type { Host } from "../compiler/host.ts";
import { FILES } from "../host.ts";
import type { RunOptions } from "../runtime/engine/options.ts";
import { InputError } from "../runtime/errors.ts";
import { advise } from "./advice.ts";
import { Draft } from "./draft.ts";
import { applyEdits, type Edit } from "./edits.ts";
import { knobsOf } from "./knobs.ts";
import { Previews } from "./preview.ts";
import type {
  Advice,
  Click,
  Form,
  Preview,
  PreviewRequest,
  Requests,
  Settings,
} from "./protocol.ts";
import { RecipeFile } from "./recipe_file.ts";
import { rewrite } from "./rewrite.ts";
import { type Job, Runner } from "./runner.ts";

export interface TuningOptions extends Pick<RunOptions, "backend" | "workers" | "cacheBytes"> {
  /** Those that a control can hold start as unsaved values. The others are fixed, and never saved. */
  params?: Readonly<Record<string, string>>;
  /** An Obj.MPP file's own command-line options, which are fixed too. */
  options?: ReadonlyMap<string, string>;
}

/** Each move of a control compiles the recipe, which need not read a file twice. */
function remembering(host: Host): Host {
  const once = <Args extends unknown[], Result>(read: (...args: Args) => Result) => {
    const known = new Map<string, Result>();
    return (...args: Args): Result => {
      const key = JSON.stringify(args);
      if (!known.has(key)) known.set(key, read(...args));
      return known.get(key)!;
    };
  };
  return {
    ...host,
    list: once(host.list),
    readText: once(host.readText),
    readHeader: once(host.readHeader),
    distinctValues: once(host.distinctValues),
    listAcquisitions: once(host.listAcquisitions),
  };
}

export class Tuning implements Requests {
  readonly #path: string;
  readonly #options?: ReadonlyMap<string, string>;
  readonly #runner: Runner;
  readonly #previews: Previews;
  #fixed: Record<string, string> = {};
  #host: Host = FILES;
  #file!: RecipeFile;
  #draft = new Draft(new Map());
  /** Of the recipe as it would be saved. */
  #analysis!: Analysis;
  #edits: Edit[] = [];
  readonly #running: { preview?: AbortController; propose?: AbortController } = {};
  /** Changes, saves and reloads take turns. */
  #turn: Promise<unknown> = Promise.resolve();

  private constructor(path: string, options: TuningOptions) {
    this.#path = path;
    this.#options = options.options;
    this.#runner = new Runner(options);
    this.#previews = new Previews(this.#runner);
  }

  static async open(path: string, options: TuningOptions = {}): Promise<Tuning> {
    const tuning = new Tuning(path, options);
    await tuning.reload();
    const draft = tuning.#draft;
    for (const [id, text] of Object.entries(options.params ?? {})) {
      const value = draft.parse(id, text);
      if (value === undefined) tuning.#fixed[id] = text;
      else draft.set({ [id]: value });
    }
    if (Object.keys(options.params ?? {}).length > 0) await tuning.reload();
    return tuning;
  }

  change({ settings = {}, undo = [] }: { settings?: Settings; undo?: string[] }): Promise<Form> {
    return this.#inTurn(() => {
      this.#draft.set(settings);
      for (const id of undo) this.#draft.changes.delete(this.#draft.holder(id)?.id ?? "");
      return this.#compile();
    });
  }

  revert(): Promise<Form> {
    return this.#inTurn(() => {
      this.#draft.changes.clear();
      return this.#compile();
    });
  }

  /** Reads the file again. The unsaved values stay, where their controls do. */
  reload(): Promise<Form> {
    return this.#inTurn(() => this.#read());
  }

  save(): Promise<Form> {
    return this.#inTurn(async () => {
      if (!this.#analysis.plan) {
        throw new InputError("the recipe has errors, so nothing was saved", "mend them first");
      }
      if (this.#edits.length > 0) await this.#file.save(this.#edits);
      this.#draft.changes.clear();
      return await this.#read();
    });
  }

  preview(request: PreviewRequest): Promise<Preview | null> {
    return this.#latest(
      { kind: "preview", sample: request.sample },
      (job) =>
        this.#previews.make(job, { ...request, analysis: this.#analysis, draft: this.#draft }),
    );
  }

  propose(request: { sample: string; detector: string; clicks: Click[] }): Promise<Advice | null> {
    const runner = this.#runner;
    return this.#latest(
      { kind: "propose", sample: request.sample },
      (job) => advise(job, { ...request, analysis: this.#analysis, draft: this.#draft, runner }),
    );
  }

  /** Cancels the earlier work of its kind. Gives nothing if it is cancelled in its turn. */
  async #latest<Result>(
    { kind, sample }: { kind: "preview" | "propose"; sample: string },
    work: (job: Job) => Promise<Result>,
  ): Promise<Result | null> {
    await this.#turn;
    const job = this.#job(sample);
    this.#running[kind]?.abort();
    const { signal } = this.#running[kind] = new AbortController();
    try {
      return await work({ ...job, signal });
    } catch (error) {
      if (signal.aborted) return null;
      throw error;
    }
  }

  #job(name: string): Job {
    const { plan } = this.#analysis, sample = plan?.samples.find((each) => each.name === name);
    if (!plan) throw new InputError("the recipe has errors", "mend them first");
    if (!sample) throw new InputError(`the recipe has no sample \`${name}\``);
    return { plan, sample };
  }

  #inTurn(work: () => Promise<Form>): Promise<Form> {
    const done = this.#turn.then(work);
    this.#turn = done.catch(() => {});
    return done;
  }

  #analyze(text: string): Promise<Analysis> {
    const settings = { host: this.#host, params: this.#fixed, options: this.#options };
    return analyze({ path: this.#path, text }, settings);
  }

  async #read(): Promise<Form> {
    this.#file = new RecipeFile(this.#path);
    this.#host = remembering(FILES);
    const { changes } = this.#draft;
    const draft = this.#draft = new Draft(knobsOf(await this.#analyze(this.#file.text)));
    draft.set(Object.fromEntries([...changes].filter(([id, value]) => draft.accepts(id, value))));
    return await this.#compile();
  }

  async #compile(): Promise<Form> {
    const saved = this.#file.text, edits = rewrite(saved, this.#draft.edited());
    const text = applyEdits(saved, edits);
    if (text !== this.#analysis?.loaded.sources[0].text) this.#running.preview?.abort();
    const { plan, diagnostics, compilation, sections } = this.#analysis = await this.#analyze(text);
    this.#edits = edits;
    const lines = text.replace(/\n$/, "").split("\n"), old = new Set(saved.split("\n"));
    return {
      file: this.#path,
      lines,
      edited: lines.flatMap((line, at) => old.has(line) ? [] : at + 1),
      unsaved: text !== saved,
      problems: diagnostics.map(({ severity, message, hint, file, line }) => ({
        ...{ severity, message, hint, at: `${file}:${line}` },
        line: file === this.#path ? line : undefined,
      })),
      sound: plan !== undefined,
      controls: this.#draft.controls(),
      samples: compilation.samples.map(({ name }) => name),
      detectors: sections.filter(({ kind }) => kind.text === "detect").map(({ name }) =>
        name!.text
      ),
    };
  }
}
