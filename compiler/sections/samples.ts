/** The sections that say what the samples are. `samples/study.ts` reads them. */

import type { SectionKind } from "../lowering.ts";
import type { Parameter } from "../plan/operation.ts";

const file = (name: string, help: string): Parameter => ({
  name,
  type: "path",
  optional: true,
  mayBeAbsent: true,
  help,
});
const size = (name: string, help: string): Parameter => ({
  name,
  type: "number",
  dimension: "length",
  above: 0,
  optional: true,
  help,
});

export const SAMPLE_KEYS: readonly Parameter[] = [
  file(
    "files",
    "Files, folders or patterns, one sample a file; `{sample}` and `{channel}` pick names out of a path.",
  ),
  file(
    "table",
    "A sheet with `sample_name` and `file_name`, and `label` if each row is a channel.",
  ),
  file("folder", "Where the paths in `table` start, if not beside it."),
  file("groups", "A sheet with `sample_name`, `comparison` and perhaps `color`."),
  file("panel", "A sheet that gives the `marker` of each `metal` or `index`."),
  {
    name: "channels",
    type: "text",
    list: true,
    optional: true,
    help: "The names of all channels, in order, in place of a panel.",
  },
  { name: "exclude", type: "text", list: true, optional: true, help: "Samples to leave out." },
  size("pixel_size", "The side of a pixel, for files that do not state it."),
  size("plane_spacing", "The distance between planes, for files that do not state it."),
  {
    name: "override_pixel_size",
    type: "flag",
    default: false,
    help: "Use those two even where the files state others.",
  },
  {
    name: "time",
    type: "number",
    integer: true,
    min: 1,
    optional: true,
    help: "The time point to read, from 1.",
  },
  {
    name: "planes",
    type: "text",
    choices: ["slices", "channels"],
    optional: true,
    help: "What the pages of a plain stack are; without it they are channels if there is a panel.",
  },
];

export const samples: SectionKind = {
  kind: "samples",
  help: "The images of the study, with their groups and channel names.",
  keys: SAMPLE_KEYS,
};

export const sample: SectionKind = {
  kind: "sample",
  named: "required",
  help:
    "One sample, written out: `file`, `acquisition`, `group`, `color`, and `CHANNEL = path` or `CHANNEL = path @ N`.",
};
