/** What the page shows of one sample: its images, outlines, counts and gates. */

import { withUnit } from "../compiler/check/units.ts";
import type { Compilation } from "../compiler/compilation.ts";
import type { Analysis } from "../compiler/compile.ts";
import { isPhysical, isStepRef } from "../compiler/plan/args.ts";
import { findChannel, inPixels } from "../compiler/plan/sample.ts";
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
import { type Gate, gatesOf, histogramOf } from "./gates.ts";
import { unitAt } from "./numerals.ts";
import type { Histogram, Preview, PreviewRequest, Problem } from "./protocol.ts";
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

/** The image behind the objects, the recipe's own images unless `bare`, then the channels. */
function imagesOf(
  { compilation: c, loaded }: Analysis,
  { sample, bare }: { sample: Sample; bare: boolean },
): [string, StepRef][] {
  const isNamed = (name: string): number => +loaded.sources.some(({ text }) => text.includes(name));
  const channels = sample.channels.map(({ name }) => name).filter((name) => !c.ambiguous.has(name))
    .sort((a, b) => isNamed(b) - isNamed(a)).slice(0, MOST_CHANNELS)
    .map((which): [string, StepRef] => [which, c.step("channel", { which })]);
  const own = valuesOf(c, "image", "mask"), images = [...bare ? [] : own, ...channels];
  const [[, objects] = []] = valuesOf(c, "objects"), backdrop = objects && backdropOf(c, objects);
  if (!isStepRef(backdrop)) return [...channels, ...bare ? [] : own];
  const { op, args } = c.graph.steps[backdrop.$step];
  const name = op === "channel"
    ? sample.channels[findChannel(sample, args.which as string | number)].name
    : own.find(([, { $step }]) => $step === backdrop.$step)?.[0] ?? "signal";
  return [[name, backdrop], ...images.filter(([other]) => other !== name)];
}

/** The steps whose results the page shows. */
function partsOf(analysis: Analysis) {
  const { compilation: c } = analysis, { products, labellings } = c;
  const { cells, objects } =
    (products.find(({ kind }) => kind === "cells")?.parts ?? {}) as Partial<
      Record<string, StepRef>
    >;
  return {
    cells,
    objects,
    sets: valuesOf(c, "objects"),
    labellings: labellings.filter(({ kind }) => kind === "type" || kind === "phenotype"),
    gates: gatesOf(analysis),
    scores: products.filter(({ kind }) => kind === "evaluate").map(({ parts }) => parts.table),
  };
}

type Parts = ReturnType<typeof partsOf>;

/** The cells, with their labels and gated measures, then the other sets of objects. */
function layersOf(
  { cells, objects, sets, labellings, gates }: Parts,
  { outcome: { valueOf }, sample }: { outcome: Outcome; sample: Sample },
): Layer[] {
  const own = sets.find(([, step]) => step.$step === objects?.$step);
  const others = sets.filter((set) => set !== own).map(([name, step]) => {
    const found = valueOf<Objects>(step);
    return layerOf(found, { name, table: found.table });
  });
  if (!cells) return others;
  const measured = valueOf<Cells>(cells), found = objects && valueOf<Objects>(objects);
  const labels = found ?? dotsOf(measured, sample.shape);
  const ids = found?.table?.get("id") as Uint32Array | undefined;
  const table: Table = new Map([
    ...ids?.length === measured.id.length ? found!.table! : [],
    ["id", measured.id],
    ...labellings.map(({ kind, of, category }) =>
      [of ? `${kind} of ${of}` : kind, valueOf<Category>(category)] as const
    ),
    ...gates.map(({ label, measure }) => [label, valueOf<Float64Array>(measure)] as const),
  ]);
  if (!labels) return others;
  return [{ ...layerOf(labels, { name: own?.[0] ?? "cells", table }), dots: !found }, ...others];
}

/** The previews of a session. It keeps the last one's images, which seldom change. */
export class Previews {
  readonly #runner: Runner;
  #views = new Map<string, Channel>();

  constructor(runner: Runner) {
    this.#runner = runner;
  }

  async make(
    job: Job,
    { analysis, draft, known = [], bare = false }: PreviewRequest & {
      analysis: Analysis;
      draft: Draft;
    },
  ): Promise<Preview> {
    const c = analysis.compilation, { sample } = job, parts = partsOf(analysis);
    const images = imagesOf(analysis, { sample, bare });
    const wanted = [
      ...[...parts.sets, ...valuesOf(c, "image", "mask")].map(([, step]) => step),
      parts.cells,
      parts.objects,
      ...parts.labellings.map(({ category }) => category),
      ...parts.gates.flatMap(({ measure, threshold }) => [measure, threshold]),
      ...parts.scores,
    ].filter(isStepRef);
    const outcome = await this.#runner.run(job, bare ? [] : wanted);
    const channels = await this.#channels(job, images);
    const palette = new Palette(colorsOf(c) as unknown as Colors), done = !bare && outcome.done;
    const layers = done ? layersOf(parts, { outcome, sample }) : [];
    const types = (done ? parts.labellings : []).map(({ category }) =>
      outcome.valueOf<Category>(category)
    );
    return {
      scene: channels.size + layers.length === 0 ? undefined : {
        ...sceneOf({ channels: [...channels.values()], layers }, { sample, palette }),
        channels: [],
      },
      channels: [...channels].map(([key, view]) => known.includes(key) ? { key } : { key, view }),
      counts: [
        ...layers.map(({ name, count }) => ({ name, count })),
        ...types.flatMap((category) => countsOf(category, palette)),
      ],
      summary: outcome.summary.map((line) => line.replace(/: (?:pooled|mean) accuracy/, ":")),
      histograms: done
        ? parts.gates.map((gate) => gateOf(gate, { parts, outcome, sample, draft }))
        : [],
      steps: stepsOf(outcome),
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
      const image = outcome.valueOf<Image | undefined>(step);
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
  { id, rules, of, label, measure, threshold }: Gate,
  given: { parts: Parts; outcome: Outcome; sample: Sample; draft: Draft },
): Histogram {
  const { parts, outcome: { valueOf }, sample, draft } = given;
  const knob = draft.holder(id), unit = unitAt(knob?.like, 0), scale = pixelsIn(unit, sample);
  const pixels = isStepRef(threshold)
    ? valueOf<number>(threshold)
    : isPhysical(threshold)
    ? inPixels(threshold, sample)!
    : threshold;
  // A type's phenotypes give no code to the cells of other types.
  const within = parts.labellings.find((labelling) => of && labelling.of === of);
  const codes = within && valueOf<Category>(within.category).codes;
  const values = valueOf<Float64Array>(measure)
    .map((value, cell) => codes && codes[cell] < 0 ? NaN : value / scale);
  return {
    rule: rules.join(", "),
    label: of ? `${label} in ${of}` : label,
    unit,
    ...draft.accepts(id, [0]) ? { control: id } : { note: knob?.note ?? "Save to drag this gate." },
    ...histogramOf(values, pixels / scale),
  };
}

/** A section may have one record for the sample and another for the study. */
function stepsOf({ record }: Outcome): Preview["steps"] {
  const named = record.steps.filter(({ section }) => section !== "samples");
  return [...Map.groupBy(named, ({ section }) => section)].map(([name, records]) => ({
    name,
    seconds: records.reduce((sum, { seconds }) => sum + seconds, 0),
    cached: records.every(({ cached }) => cached),
  }));
}

function aloneNote({ steps }: Outcome, { plan }: Job): Problem[] {
  const pooled = steps.find(({ scope, op }) => scope === "study" && op !== "pool_matches");
  if (!pooled || plan.samples.length === 1) return [];
  const message =
    `\`${pooled.section}\` is worked out from this sample alone; a run uses all samples`;
  return [{ severity: "note", message, at: pooled.at }];
}
