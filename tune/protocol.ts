/** What the tuning page and its server say to each other, as JSON. */

import type { Channel, Layer, Scene } from "../runtime/report/browser/scene.ts";

/** Numbers in the units that the recipe has, one of the choices, a flag, or `null` for no value. */
export type Setting = number[] | string | boolean | null;

/** Settings by the `id` of their controls. */
export type Settings = Record<string, Setting>;

export interface Control {
  /** As `--set` names it. */
  id: string;
  name: string;
  /** The header of its section. */
  group: string;
  /** A `list` is of numbers. The page only shows what is `fixed`, and drags a `gate`. */
  kind: "number" | "range" | "list" | "flag" | "choice" | "fixed" | "gate";
  value: Setting;
  /** Of each number. */
  units: string[];
  help?: string;
  /** Where the value comes from, or why it is fixed. */
  note?: string;
  choices?: readonly string[];
  min?: number;
  max?: number;
  integer?: boolean;
  /** It may be set to `null`. */
  optional?: boolean;
  /** The recipe gives it a value. */
  given: boolean;
  /** That value is not saved yet. */
  changed: boolean;
}

export interface Problem {
  severity: "error" | "warning" | "note";
  message: string;
  hint?: string;
  /** As `file:line`. */
  at?: string;
  /** From 1, if it is in the file being tuned. */
  line?: number;
}

/** The recipe as it would be saved. */
export interface Form {
  file: string;
  lines: string[];
  /** The lines that differ from the file's, from 1. */
  edited: number[];
  unsaved: boolean;
  problems: Problem[];
  /** It compiles. */
  sound: boolean;
  controls: Control[];
  samples: string[];
  /** The names of the `[detect]` sections. */
  detectors: string[];
}

/** The cells' values of a measure that a rule compares with a threshold, in that one's unit. */
export interface Histogram {
  rule: string;
  label: string;
  unit: string;
  /** The control that moves the threshold. */
  control?: string;
  /** Why there is none. */
  note?: string;
  threshold: number;
  low: number;
  high: number;
  counts: number[];
  /** How many cells lie on each side; those at the threshold are below. */
  below: number;
  above: number;
}

export interface PreviewRequest {
  sample: string;
  /** The keys of the channels that the page has. */
  known?: string[];
  /** Only the images, which are worth seeing while a long run goes on. */
  bare?: boolean;
}

/** The results for one sample. */
export interface Preview {
  /** Its channels are left out, as they seldom change. */
  scene?: Scene;
  /** One that the page has already comes without its `view`. */
  channels: { key: string; view?: Channel }[];
  counts: { name: string; count: number; colour?: string }[];
  /** The accuracy, and what else the steps had to say. */
  summary: string[];
  histograms: Histogram[];
  steps: { name: string; seconds: number; cached: boolean }[];
  problems: Problem[];
}

/** A point in an example object, in pixels from 0. */
export interface Click {
  x: number;
  y: number;
  z: number;
}

/** A way to find objects like the examples. */
export interface Proposal {
  quality: string;
  /** How far it scores the examples above the background and their own pieces, in deviations. */
  separation: number;
  settings: Settings;
  /** The same, as lines for people. */
  lines: string[];
}

export interface Advice {
  /** The fitted examples; label `i + 1` is click `i`. */
  layer: Layer;
  /** The best first. */
  proposals: Proposal[];
}

/** What the page may ask, by path. An answer that a later request supersedes is `null`. */
export interface Requests {
  /** `undo` names the controls that go back to their saved values. */
  change(request: { settings?: Settings; undo?: string[] }): Promise<Form>;
  preview(request: PreviewRequest): Promise<Preview | null>;
  propose(request: { sample: string; detector: string; clicks: Click[] }): Promise<Advice | null>;
  save(request: object): Promise<Form>;
  revert(request: object): Promise<Form>;
  reload(request: object): Promise<Form>;
}
