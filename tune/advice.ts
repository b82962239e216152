/** Answers clicks on example objects with settings for a detector. */

import type { Analysis } from "../compiler/compile.ts";
import { SHAPES } from "../compiler/operations/mpp_shapes.ts";
import { isPhysical, mapArg } from "../compiler/plan/args.ts";
import { inPixels } from "../compiler/plan/sample.ts";
import type { StepRef } from "../compiler/plan/schema.ts";
import { InputError } from "../runtime/errors.ts";
import { frameOf, Geometry } from "../runtime/mpp/geometry.ts";
import { valuesOf } from "../runtime/mpp/signal.ts";
import type { DetectSettings } from "../runtime/mpp/types.ts";
import { extentOf, type Image, type Labels, type Region, sizeOf } from "../runtime/values.ts";
import type { Draft } from "./draft.ts";
import { fitExamples, largestOf } from "./examples.ts";
import { layerOf } from "./preview.ts";
import type { Advice, Click, Proposal } from "./protocol.ts";
import { rangesOf, type Ranked, rankQualities } from "./qualities.ts";
import { spell } from "./rewrite.ts";
import type { Job, Runner } from "./runner.ts";

/** So many pixels around the clicks are looked at, in 2D and in 3D, or more for large objects. */
const REACH = { 2: 400, 3: 80 };

const EXAMPLE_COLOUR = "#ff3df2";

/** The box around the clicks, as planes, rows and columns. */
function windowOf(
  shape: readonly number[],
  { clicks, size }: { clicks: readonly Click[]; size: number },
): Region {
  const reach = Math.max(REACH[shape.length as 2 | 3], Math.ceil(2 * size)),
    sides = extentOf(shape);
  const along = (["z", "y", "x"] as const).map((axis) => clicks.map((click) => click[axis]));
  const start = along.map((places) => Math.max(0, Math.floor(Math.min(...places)) - reach));
  const end = along.map((places, axis) =>
    Math.min(sides[axis], Math.ceil(Math.max(...places)) + reach)
  );
  return { start, shape: end.map((place, axis) => place - start[axis]) };
}

function crop({ shape, data }: Image, { start: [z, y, x], shape: [nz, ny, nx] }: Region): Image {
  const [, rows, columns] = extentOf(shape), cut = data.slice(0, nz * ny * nx);
  for (let line = 0; line < nz * ny; line++) {
    const from = ((z + Math.floor(line / ny)) * rows + y + line % ny) * columns + x;
    cut.set(data.subarray(from, from + nx), line * nx);
  }
  return { shape: [nz, ny, nx].slice(-shape.length), data: cut };
}

function paint(
  rows: readonly Float64Array[],
  { geometry, shape, start }: {
    geometry: Geometry;
    shape: readonly number[];
    start: Region["start"];
  },
): Labels {
  const data = new Uint32Array(sizeOf(shape)), { ny, nx } = geometry;
  rows.forEach((row, index) =>
    geometry.trace(row.map((value, at) => value + (start[at] ?? 0)), 0).forEachSpan(
      (z, y, from, to) => data.fill(index + 1, (z * ny + y) * nx + from, (z * ny + y) * nx + to),
    )
  );
  return { shape, data, count: rows.length };
}

/** What the keys are in pixels now, and what they should be. */
interface Keys {
  detector: string;
  now: DetectSettings;
  ranges: Record<string, number[]>;
}

/** In the units that the recipe has; a range keeps its precision. */
function proposalOf(
  { quality, separation, minQuality }: Ranked,
  { draft, detector, now, ranges }: Keys & { draft: Draft },
): Proposal {
  const round = (value: number): number => +value.toPrecision(2);
  const controls = new Map(draft.controls().map(({ id, value }) => [id, value]));
  const converted = Object.entries(ranges).filter(([key]) => controls.has(`${detector}.${key}`))
    .map(([key, range]) => {
      const written = controls.get(`${detector}.${key}`) as number[] | null | undefined;
      const scale = (at: number): number => written?.[at]! / (now[key] as number[])?.[at];
      const ends = range.map((end, at) => round(end * (scale(at) || scale(1) || 1)));
      return [key, [...ends, ...written?.slice(2) ?? []]] as const;
    });
  // Without a prior, a guided search takes specks and clumps whose edges are as good as the examples'.
  const prior = quality.endsWith("_edge") && now.n_iterations === undefined && !now.prior_weight;
  const entries = [
    ...converted,
    ["object_quality", quality],
    ["min_quality", [round(minQuality)]],
    ...prior ? [["prior_weight", [1]]] : [],
  ].map(([key, value]) => ({ key, id: `${detector}.${key}`, value: value as number[] | string }))
    .filter(({ id, value }) => draft.accepts(id, value));
  return {
    quality,
    separation,
    settings: Object.fromEntries(entries.map(({ id, value }) => [id, value])),
    lines: entries.map(({ key, id, value }) => `${key} = ${spell(draft.holder(id)!, value)}`),
  };
}

export async function advise(
  job: Job,
  given: { analysis: Analysis; draft: Draft; runner: Runner; detector: string; clicks: Click[] },
): Promise<Advice> {
  const { analysis, draft, runner, detector } = given;
  const product = analysis.compilation.products
    .find(({ kind, name }) => kind === "detect" && name === detector);
  if (!product) throw new InputError(`the recipe has no \`[detect ${detector}]\``);
  const steps = product.parts.signal as StepRef[], outcome = await runner.run(job, steps);
  const [failure] = outcome.record.failures;
  if (failure) throw new InputError(failure.message, failure.hint);
  const whole = steps.map((step) => outcome.valueOf<Image>(step)), { shape } = whole[0];
  const { args } = job.plan.steps[(product.parts.objects as StepRef).$step];
  const now = mapArg(
    { ...args, center_rng: undefined },
    (found) => isPhysical(found) ? inPixels(found, job.sample) : undefined,
  ) as DetectSettings;

  const [depth, height, width] = extentOf(shape);
  const within = (place: number, side: number): number => Math.max(0, Math.min(side - 1, place));
  const placed = given.clicks.map(({ x, y, z }) => (
    { x: within(x, width), y: within(y, height), z: within(z, depth) }
  ));
  const kind = SHAPES.find(({ name }) => name === now.object_type)!, cancel = job.signal;
  const window = windowOf(shape, { clicks: placed, size: largestOf(kind, now) }),
    { start } = window;
  const clicks = placed.map(({ x, y, z }) => ({
    z: z - start[0],
    y: y - start[1],
    x: x - start[2],
  }));
  const signal = whole.map((image) => crop(image, window));

  const sum = { shape: signal[0].shape, data: valuesOf(signal) };
  const { rows, polarity } = await fitExamples(sum, { shape: kind, now, clicks, cancel });
  const ranges = rangesOf(kind, rows);
  const ranked = await rankQualities(signal, {
    settings: Object.assign({}, now, ranges),
    rows,
    polarity,
    cancel,
  });
  const labels = paint(rows, { geometry: new Geometry(kind, frameOf(shape)), shape, start });
  return {
    layer: { ...layerOf(labels, { name: "your examples" }), colour: EXAMPLE_COLOUR },
    proposals: ranked.map((each) => proposalOf(each, { draft, detector, now, ranges })),
  };
}
