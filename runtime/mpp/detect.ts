/** Finding and scoring objects of a given shape: the detector's public functions. */

import { type Compute, directCompute } from "../engine/compute.ts";
import { InputError } from "../errors.ts";
import type { Image } from "../values.ts";
import { birthAndCut } from "./birth_and_cut.ts";
import type { DetectExtensions } from "./custom.ts";
import type { Geometry } from "./geometry.ts";
import { type Model, modelOf } from "./model.ts";
import type { Body } from "./population.ts";
import { planProposals, Proposals } from "./proposals.ts";
import { resultOf } from "./result.ts";
import { centralRow, Search } from "./search.ts";
import { compete } from "./select.ts";
import type { DetectedObjects, DetectSettings, MarkedPoint, Screen } from "./types.ts";

/** The surroundings of `detectObjects`. */
export interface DetectOptions {
  /** Threads, an adapter and cancellation; by default the calling thread alone. */
  compute?: Compute;
  /** The first population. It is scored again, or kept as it is with `fixed_history`. */
  start?: readonly MarkedPoint[];
  /** The script's own shapes and qualities. */
  extensions?: DetectExtensions;
}

/** What `scoreObjects` scores. */
export interface ScoreOptions {
  /** The objects. */
  objects: readonly MarkedPoint[];
  /** The script's own shapes and qualities. */
  extensions?: DetectExtensions;
}

function checkedRows(objects: readonly MarkedPoint[], geometry: Geometry): Float64Array {
  const { shape } = geometry;
  objects.forEach(({ centre, marks }, index) => {
    const fits = centre.length === shape.dimensions && marks.length === shape.marks.length &&
      [...centre, ...marks].every(Number.isFinite) &&
      shape.marks.every(({ min = -Infinity, above = -Infinity }, i) =>
        marks[i] >= min && marks[i] > above
      );
    if (fits) return;
    throw new InputError(
      `object ${index + 1}, at (${centre.join(", ")}) with marks (${marks.join(", ")}), ` +
        `is no ${shape.name}`,
      `its marks are ${shape.marks.map(({ name }) => name).join(", ")}`,
    );
  });
  return geometry.rowsOf(objects);
}

/** Starting objects need not reach `min_quality`, and fixed ones may conflict with each other. */
function populate(search: Search, rows: Float64Array): void {
  const fixed = search.settings.fixed_history, bodies: Body[] = [];
  for (let at = 0; at < rows.length; at += search.geometry.stride) {
    const quality = fixed ? Infinity : search.score(rows, at);
    const body = quality > -Infinity && search.body(rows, at, quality);
    if (body) bodies.push(Object.assign(body, { fixed }));
  }
  if (fixed) bodies.forEach((body) => search.population.add(body));
  else compete(search.population, bodies);
}

/** A rough figure: scoring takes about 50 ns for each line of pixels in an object. */
function cpuSeconds({ geometry, settings, signal }: Model, proposals: Proposals): number {
  const { nz, ny, area } = geometry.trace(centralRow(geometry, proposals, 0.5), 0);
  const candidates = settings.n_iterations === undefined
    ? 500 * signal[0].data.length / (area + 1)
    : settings.n_iterations * settings.n_births_per_iteration;
  return candidates * nz * ny * 5e-8;
}

/** The search alone, for callers that join the objects of several tiles before painting them. */
export async function findBodies(
  signal: Image | readonly Image[],
  settings: DetectSettings,
  options: DetectOptions = {},
): Promise<{ bodies: Body[]; model: Model }> {
  const { compute = directCompute(), start = [], extensions } = options;
  const model = modelOf(signal, settings, extensions), { geometry, quality } = model;
  const { min_quality, n_iterations, only_uncropped } = model.settings;
  if (Number.isNaN(min_quality)) {
    throw new InputError(`\`${settings.object_quality}\` needs \`min_quality\``);
  }
  const proposals = new Proposals(planProposals(model.settings, geometry));
  const starting = checkedRows(start, geometry);
  const run = async (screen?: Screen) => {
    const search = new Search(model, { proposals, compute, screen });
    populate(search, starting);
    if (n_iterations !== undefined) await birthAndCut(search, n_iterations);
    else await (await import("./guided/search.ts")).guidedSearch(search);
    return [...search.population];
  };
  const found = !quality.screen || !model.portable ? await run() : await compute.either({
    cpuSeconds: cpuSeconds(model, proposals),
    cpu: run,
    async gpu(gpu) {
      using screen = await quality.screen!(gpu, model.field, geometry);
      return await run(screen);
    },
  });
  const bodies = found.filter(({ row }) => !(only_uncropped && geometry.cropped(row, 0)));
  return { bodies, model };
}

/**
 * Finds objects by a marked point process. The settings are the keys of `[detect]`. The result
 * depends on them and on the signal, never on the threads or the adapter.
 *
 * @throws InputError if the settings are incomplete or do not suit the signal.
 */
export async function detectObjects(
  signal: Image | readonly Image[],
  settings: DetectSettings,
  options: DetectOptions = {},
): Promise<DetectedObjects> {
  const { bodies, model } = await findBodies(signal, settings, options);
  return resultOf(bodies, model);
}

/**
 * The quality of each given object; −∞ where it has none. No ranges or `min_quality` are needed.
 *
 * @throws InputError if an object is not of the settings' shape.
 */
export function scoreObjects(
  signal: Image | readonly Image[],
  settings: DetectSettings,
  { objects, extensions }: ScoreOptions,
): Float64Array {
  const { geometry, scorer } = modelOf(signal, settings, extensions);
  const rows = checkedRows(objects, geometry);
  return Float64Array.from(objects, (_, i) => scorer.score(rows, i * geometry.stride));
}
