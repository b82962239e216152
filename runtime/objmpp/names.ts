/** The names of Obj.MPP's files: `{stem}_{extension}-{kind}-{time}.{type}`. */

import { parse } from "node:path";
import type { Sample } from "../../compiler/plan/schema.ts";
import type { SampleContext } from "../engine/step.ts";

/** Local time, as `2026y12m20d02h01m27s279l`; it sorts as time does. */
export function timeStamp(time: Date): string {
  const parts = [
    [time.getFullYear(), "y"],
    [time.getMonth() + 1, "m"],
    [time.getDate(), "d"],
    [time.getHours(), "h"],
    [time.getMinutes(), "m"],
    [time.getSeconds(), "s"],
    [time.getMilliseconds(), "l"],
  ];
  return parts.map(([value, unit]) => `${value}`.padStart(unit === "l" ? 3 : 2, "0") + unit).join(
    "",
  );
}

function fileId({ name, channels }: Sample): string {
  const file = channels[0] && parse(channels[0].file);
  return file?.ext ? `${file.name}_${file.ext.slice(1)}` : name;
}

/** All the files of a run carry one time. */
const runs = new WeakMap<object, { stamp: string; owners: Map<string, Sample[]> }>();

/** The name of a sample's file of one kind. Samples whose files share a name add their own. */
export function outputName({ compute, plan, sample }: SampleContext, kind: string): string {
  let run = runs.get(compute.threads);
  if (!run) {
    run = { stamp: timeStamp(new Date()), owners: Map.groupBy(plan.samples, fileId) };
    runs.set(compute.threads, run);
  }
  const id = fileId(sample);
  return `${run.owners.get(id)?.length === 1 ? id : `${sample.name}_${id}`}-${kind}-${run.stamp}`;
}
