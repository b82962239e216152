/** The sections and keys of Obj.MPP's INI files, in every spelling that is recognised. */

import type { Section } from "../../../dsl/syntax.ts";
import { SHAPES } from "../../operations/mpp_shapes.ts";

/** The keys of each section, in the manual's order. */
export const LAYOUT: ReadonlyMap<string, readonly string[]> = new Map(Object.entries({
  "mpp": [
    "n_iterations",
    "n_births_per_iteration",
    "seed",
    "n_parallel_workers",
    "use_history",
    "fixed_history",
  ],
  "refinement": ["age_for_refinement", "n_refinement_attempts", "refinement_fraction"],
  "feedback": ["status_period"],
  "object": ["object_type", "object_module", "center_rng", "only_uncropped"],
  "object ranges": [
    ...new Set(SHAPES.flatMap(({ marks }) => marks.map(({ name }) => `${name}_rng`))),
    "exponent_rng",
  ],
  "units": [],
  "quality": ["object_quality", "object_quality_module", "min_quality"],
  "quality prm": [
    "measure",
    "ring_thickness_ext",
    "ring_thickness_int",
    "normalized",
    "max_hole_size",
  ],
  "incitations": ["area_weight"],
  "constraints": ["overlap_tolerance"],
  "signal": [
    "signal_path",
    "vmap_path",
    "signal_loading_function",
    "signal_loading_module",
    "signal",
  ],
  "signal loading prm": ["channel"],
  "signal processing prm": ["unitary"],
  "output": [
    "console",
    "output_path",
    "marks_output",
    "marks_separator",
    "mkpt_output",
    "contour_output",
    "region_output",
    "result_output_function",
    "result_output_module",
  ],
  "output prm": ["plot_thickness", "with_annotations", "show_figure", "img_basename"],
}));

/** The section that a key belongs to. */
export function homeOf(key: string): string | undefined {
  return [...LAYOUT].find(([, keys]) => keys.includes(key))?.[0];
}

/** Whether a key names a file to read, write or load code from, or says how; it is not the detector's. */
export function isAboutFiles(written: string): boolean {
  const key = written.toLowerCase();
  const home = homeOf(key);
  return home !== undefined &&
    (/^(?:output|signal loading)/.test(home) || /^signal_|_module$/.test(key));
}

/** Sections whose keys depend on the shape or quality, which a script may have registered. */
export const OPEN_SECTIONS: readonly string[] = ["object ranges", "quality prm"];

/** Spellings of 2020. */
export const OLD_KEYS: ReadonlyMap<string, string> = new Map([["angle_radian_rng", "angle_rng"]]);

const SECTION_SPELLINGS = new Map([["range units", "units"], ["mark ranges", "object ranges"]]);

/** The manual's name for a section written with underscores, or as in a saved configuration. */
export function manualName(written: string): string {
  const name = written.replace(/^std_label_e\.sct_/, "").replace(/[_\s]+/g, " ");
  return SECTION_SPELLINGS.get(name) ?? name;
}

/** A section's header, under the manual's name if it is one of Obj.MPP's. */
export function headerOf({ kind, name }: Section): string {
  return manualName(name ? `${kind.text} ${name.text}` : kind.text);
}

/** The keys of the 2026 releases, as `section.key`, with what to write instead. */
const NEW_KEYS = new Map(Object.entries({
  "mpp.n_new_per_iteration": "`n_births_per_iteration`",
  "refinement.interval": "`age_for_refinement`",
  "refinement.n_attempts": "`n_refinement_attempts`",
  "refinement.max_variation": "`refinement_fraction`",
  "object.definition": "`object_type`",
  "object.only_un_cropped": "`only_uncropped`",
  "object.center": "`center_rng`",
  "object ranges.half_small_length": "`semi_minor_axis_rng`",
  "object ranges.large_small_ratio": "`major_minor_ratio_rng`",
  "quality.definition": "`object_quality`",
  "quality.min_value": "`min_quality`, and choose it anew: the 2026 releases rescale the signal",
  "quality prm.high_definition": "`max_hole_size`, which limits the weak stretches of an outline",
  "quality prm.min_fraction_high": "`max_hole_size`, which limits the weak stretches of an outline",
  "constraints.max_overlap": "`overlap_tolerance`",
  "signal.path": "`signal_path`",
  "signal.loading_function": "`signal_loading_function`",
  "output.base_folder": "`output_path`",
  "output.output_function": "`result_output_function`",
  "output.what":
    "`marks_output`, `mkpt_output`, `contour_output` or `region_output`, set to `True`",
}));

/** What to write for a key, if it is one of the 2026 releases. */
export function equivalentOf(section: string, key: string): string | undefined {
  const mark = section === "object ranges" && LAYOUT.get(section)!.includes(`${key}_rng`);
  return mark ? `\`${key}_rng\`` : NEW_KEYS.get(`${section}.${key}`);
}

/** Qualities and loaders of the 2026 releases, with their names in the manual. */
export const NEW_NAMES: ReadonlyMap<string, string> = new Map([
  ...["bright_on_dark", "dark_on_bright"].flatMap((polarity) =>
    ["contrast", "gradient"].map((kind) => [`${kind}_${polarity}`, `${polarity}_${kind}`] as const)
  ),
  ["ImageBySkimage", "RawImage"],
  ["ImageChannelBySkimage", "SingleChannelOfImage"],
]);

/** Pixels or radians in each unit, unless `[units]` says otherwise. */
export const UNITS: ReadonlyMap<string, number> = new Map(Object.entries({
  si: 1,
  km: 1e3,
  m: 1,
  cm: 1e-2,
  mm: 1e-3,
  um: 1e-6,
  nm: 1e-9,
  mi: 1609.3470878864446,
  yd: 0.9144,
  ft: 0.30480370641307,
  in: 0.025400050800101603,
  r: 1,
  d: Math.PI / 180,
  wk: 604800,
  dy: 86400,
  h: 3600,
  mn: 60,
  s: 1,
  ms: 1e-3,
  us: 1e-6,
  ns: 1e-9,
}));
