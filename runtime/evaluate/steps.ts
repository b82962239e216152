import type { Implementations, PerSample, SampleContext, StudyContext } from "../engine/step.ts";
import { InputError } from "../errors.ts";
import { components } from "../image/components.ts";
import type { Labels, Table } from "../values.ts";
import { type Matching, matching, type MatchingOptions, poolMatchings } from "./matching.ts";

export const steps: Implementations = {
  match_objects(
    args: { objects: Labels; truth: Labels; iou: number[] } & MatchingOptions,
    context: SampleContext,
  ) {
    const { objects, truth, iou, criterion } = args;
    const [expected, found] = [truth, objects].map(({ shape }) => shape.join(" × "));
    if (expected !== found) {
      throw new InputError(
        `the truth has ${expected} pixels, but the objects were found in ${found}`,
        "check that `truth` names the labels of this very image, neither cropped nor scaled",
      );
    }
    const results = matching(truth, objects, { thresholds: iou, criterion });
    const patches = results[0].n_true === 1 ? components(truth).count : 0;
    if (patches > 1) {
      context.warn(
        `the truth looks binary: its ${patches} patches share one label, so they count as one ` +
          "object; to count each, write `truth = components(mask(labels(...)))`",
      );
    }
    return results;
  },

  pool_matches(
    args: { name: string; matches: PerSample<Matching[]>; by_image: boolean; criterion: string },
    { samples, summarize }: StudyContext,
  ): Table {
    const { name, matches, by_image: byImage, criterion } = args;
    const each = samples.map((_, sample) => matches(sample));
    const pooled = (each[0] ?? [])
      .map((_, at) => poolMatchings(each.map((results) => results[at]), { byImage }));
    for (const { accuracy, thresh, tp, fp, fn } of pooled) {
      summarize(
        `${name}: ${byImage ? "mean" : "pooled"} accuracy ${accuracy.toFixed(3)} at ` +
          `Io${criterion[2].toUpperCase()} ${thresh} (${tp} matched, ${fp} false, ${fn} missed)`,
      );
    }
    const rows = [...each, pooled].flat();
    const names = [...samples.map(({ name }) => name), "all"];
    const table: Table = new Map([["sample", names.flatMap((name) => pooled.map(() => name))]]);
    for (const key of Object.keys(rows[0] ?? {}) as (keyof Matching)[]) {
      table.set(key, Float64Array.from(rows, (row) => row[key]));
    }
    return table.set("criterion", rows.map(() => criterion));
  },
};
