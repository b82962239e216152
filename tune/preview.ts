/** What the page shows of one sample: its images, outlines, counts and gates. */

import { withUnit } from "../compiler/check/units.ts";
import type { Compilation } from "../compiler/compilation.ts";
import type { Analysis } from "../compiler/compile.ts";
import { isPhysical, isStepRef } from "../compiler/plan/args.ts";
import { inPixels } from "../compiler/plan/sample.ts";
import type { Sample, StepRef } from "../compiler/plan/schema.ts";
import { colorsOf } from "../compiler/sections/colors.ts";
import { backdropOf } from "../compiler/sections/output.ts";
import { UNASSIGNED } from "../runtime/core/labelling.ts";
import type { Message } from "../runtime/engine/options.ts";
import { type Colors, Palette } from "../runtime/image/colours.ts";
import type { Channel, Layer } from "../runtime/report/browser/scene.ts";
import { dotsOf } from "../runtime/report/dots.ts";
import { channelView, layerView, outlineView, sceneOf } from "../runtime/report/views.ts";
import type { Category, Cells, Image, Labels, Objects, Table } from "../runtime/values.ts";
import type { Draft } from "./draft.ts";
import { histogramOf } from "./histogram.ts";
import { type Gate, gatesOf } from "./knobs.ts";
import { unitAt } from "./numerals.ts";
import type { Histogram, Preview, Problem } from "./protocol.ts";
import type { Job, Outcome, Runner } from "./runner.ts";

/** The room for each image and set of outlines. */
const ROOM = { bytes: 8e6, planes: 256 };
const MOST_CHANNELS = 12;

/** Objects with a table, as the viewer takes them. */
export function layerOf(labels: Labels, { name, table }: { name: string; table?: Table }): Layer {
  return layerView(outlineView(labels, { ...ROOM, name }), { table, bytes: ROOM.bytes });
}

/** The pixels in one of a unit. */
function pixelsIn(unit: string, sample: Sample): number {
  const size = unit ? withUnit(1, unit)?.formula : 1;
  return (isPhysical(size) ? inPixels(size, sample) : size as number | undefined) ?? 1;
}

function problemsOf({ record }: Outcome): Problem[] {
  const told = (severity: Problem["severity"]) => ({ message, hint, at }: Message): Problem => (
    { severity, message, hint, at }
  );
  return [...record.failures.map(told("error")), ...record.warnings.map(told("warning"))];
}

/** The steps of a kind of product, by name. */
function valuesOf({ products }: Compilation, ...kinds: string[]): [string, StepRef][] {
  return products.filter(({ kind }) => kinds.includes(kind))
    .map(({ name, parts }) => [name, parts.value as StepRef]);
}

/** The image behind the objects, then the recipe's own images, then the channels that it names. */
function imagesOf({ compilation: c, loaded }: Analysis, sample: Sample): [string, StepRef][] {
  const isNamed = (name: string): number => +loaded.sources.some(({ text }) => text.includes(name));
  const channels = sample.channels.map(({ name }) => name).filter((name) => !c.ambiguous.has(name))
    .sort((a, b) => isNamed(b) - isNamed(a)).slice(0, MOST_CHANNELS)
    .map((which): [string, StepRef] => [which, c.step("channel", { which })]);
  const named = [...valuesOf(c, "image", "mask"), ...channels];
  const [[, objects] = []] = valuesOf(c, "objects"), backdrop = objects && backdropOf(c, objects);
  if (!isStepRef(backdrop)) return [...channels, ...valuesOf(c, "image", "mask")];
  const { op, args } = c.graph.steps[backdrop.$step];
  const name = named.find(([, { $step }]) => $step === backdrop.$step)?.[0] ??
    (op === "channel" ? `${args.which}` : "signal");
  const grey = op === "channel" && sample.channels.length === 1;
  return [
    [name, backdrop],
    ...(grey ? valuesOf(c, "image", "mask") : named).filter(([other]) => other !== name),
  ];
}

/** The previews of a session. It keeps the last one's images, which seldom change. */
export class Previews {
  readonly #runner: Runner;
  #views = new Map<string, Channel>();

  constructor(runner: Runner) {
    this.#runner = runner;
  }

  /** `known` has the keys of the channels that the page has. */
  async make(
    job: Job,
    { analysis, draft, known }: { analysis: Analysis; draft: Draft; known: readonly string[] },
  ): Promise<Preview> {
    const c = analysis.compilation, { sample } = job, gates = gatesOf(analysis);
    const { cells, objects } =
      (c.products.find(({ kind }) => kind === "cells")?.parts ?? {}) as Partial<
        Record<string, StepRef>
      >;
    const sets = valuesOf(c, "objects"), images = imagesOf(analysis, sample);
    const labellings = c.labellings.filter(({ kind }) => kind === "type" || kind === "phenotype");
    const outcome = await this.#runner.run(
      job,
      [
        ...sets.map(([, step]) => step),
        ...valuesOf(c, "image", "mask").map(([, step]) => step),
        cells,
        objects,
        ...labellings.map(({ category }) => category),
        ...gates.flatMap(({ parts }) => [parts.measure, parts.threshold]),
        ...c.products.filter(({ kind }) => kind === "evaluate").map(({ parts }) => parts.table),
      ].filter(isStepRef),
    );
    const channels = await this.#channels(job, images);
    const palette = new Palette(colorsOf(c) as unknown as Colors);

    const layers = sets.filter(([, step]) => step.$step !== objects?.$step).flatMap(
      ([name, step]) => {
        const found = outcome.valueOf<Objects>(step);
        return found ? layerOf(found, { name, table: found.table }) : [];
      },
    );
    const measured = cells && outcome.valueOf<Cells>(cells);
    const categories = !measured
      ? []
      : labellings.map(({ kind, of, category }) =>
        [of ? `${kind} of ${of}` : kind, outcome.valueOf<Category>(category)!] as const
      );
    if (measured) {
      const found = objects && outcome.valueOf<Objects>(objects);
      const labels = found ?? dotsOf(measured, sample.shape);
      const own = found?.table?.get("id") as Uint32Array | undefined;
      const table: Table = new Map([
        ...own?.length === measured.id.length ? found!.table! : [],
        ["id", measured.id],
        ...categories,
        ...gates.map(({ parts }) =>
          [`${parts.label}`, outcome.valueOf<Float64Array>(parts.measure as StepRef)!] as const
        ),
      ]);
      const name = sets.find(([, step]) => step.$step === objects?.$step)?.[0] ?? "cells";
      if (labels) layers.unshift({ ...layerOf(labels, { name, table }), dots: !found });
    }
    const parts = { channels: [...channels.values()], layers };
    const { channels: _, ...scene } = channels.size + layers.length > 0
      ? sceneOf(parts, { sample, palette })
      : { channels: [] };
    return {
      scene: "layers" in scene ? scene as Preview["scene"] : undefined,
      channels: [...channels].map(([key, view]) => known.includes(key) ? { key } : { key, view }),
      counts: [
        ...layers.map(({ name, count }) => ({ name, count })),
        ...categories.flatMap(([, category]) => countsOf(category, palette)),
      ],
      summary: outcome.summary.map((line) => line.replace(/: (?:pooled|mean) accuracy/, ":")),
      histograms: measured ? gates.map((gate) => gateOf(gate, { outcome, sample, draft })) : [],
      steps: outcome.record.steps.filter(({ section }) => section !== "samples").reduce(
        joinSteps,
        [],
      ),
      problems: [...problemsOf(outcome), ...aloneNote(outcome, job)],
    };
  }

  /** The images by key. They have a run of their own, so that they show though a later step fails. */
  async #channels(job: Job, images: [string, StepRef][]): Promise<Map<string, Channel>> {
    const keys = this.#runner.keysOf(job, images.map(([, step]) => step))
      .map((key, at) => `${key ?? crypto.randomUUID()} ${images[at][0]}`);
    const fresh = images.filter((_, at) => !this.#views.has(keys[at]));
    const outcome = await this.#runner.run(job, fresh.map(([, step]) => step));
    return this.#views = new Map(images.flatMap(([name, step], at) => {
      const image = outcome.valueOf<Image>(step);
      const view = image ? channelView(image, { ...ROOM, name }) : this.#views.get(keys[at]);
      return view ? [[keys[at], view]] : [];
    }));
  }
}

function countsOf({ levels, codes }: Category, palette: Palette): Preview["counts"] {
  const counts = new Uint32Array(levels.length);
  for (const code of codes) if (code >= 0) counts[code]++;
  return levels.map((name, at) => ({ name, count: counts[at], colour: palette.of(name, at) }))
    .filter(({ name }) => name !== UNASSIGNED);
}

function gateOf(
  { id, name, parts: { label, measure, threshold } }: Gate,
  { outcome, sample, draft }: { outcome: Outcome; sample: Sample; draft: Draft },
): Histogram {
  const knob = draft.holder(id), unit = unitAt(knob?.like, 0), scale = pixelsIn(unit, sample);
  const pixels = isStepRef(threshold)
    ? outcome.valueOf<number>(threshold)!
    : isPhysical(threshold)
    ? inPixels(threshold, sample)!
    : threshold as number;
  const values = outcome.valueOf<Float64Array>(measure as StepRef)!.map((value) => value / scale);
  return {
    rule: name,
    label: `${label}`,
    unit,
    ...draft.accepts(id, [0]) ? { control: id } : { note: knob?.note ?? "Save to drag this gate." },
    ...histogramOf(values, pixels / scale),
  };
}

/** A section has one record for the sample and another for the study. */
function joinSteps(
  steps: Preview["steps"],
  { section, seconds, cached }: Outcome["record"]["steps"][number],
): Preview["steps"] {
  const step = steps.find(({ name }) => name === section);
  if (!step) return [...steps, { name: section, seconds, cached }];
  step.seconds += seconds;
  step.cached &&= cached;
  return steps;
}

function aloneNote({ steps }: Outcome, { plan }: Job): Problem[] {
  const pooled = steps.find(({ scope, op }) => scope === "study" && op !== "pool_matches");
  if (!pooled || plan.samples.length === 1) return [];
  const message =
    `\`${pooled.section}\` is worked out from this sample alone; a run uses all samples`;
  return [{ severity: "note", message, at: pooled.at }];
}
