/** Writes `.cppipe` text. Settings are given by position, as CellProfiler reads them. */

type Value = string | number | boolean;

export interface Module {
  name: string;
  revision: number;
  values: Value[];
}

export function module(title: `${string} ${number}`, values: Value[]): Module {
  const [name, revision] = title.split(" ");
  return { name, revision: Number(revision), values };
}

export function pipelineText(modules: readonly Module[]): string {
  const written = (value: Value) => value === true ? "Yes" : value === false ? "No" : value;
  const blocks = modules.map(({ name, revision, values }, index) =>
    `${name}:[module_num:${index + 1}|svn_version:'Unknown'|variable_revision_number:${revision}` +
    "|show_window:False|notes:[]|batch_state:array([], dtype=uint8)|enabled:True|wants_pause:False]\n" +
    values.map((value, at) => `    Setting ${at}:${written(value)}\n`).join("")
  );
  const head =
    "CellProfiler Pipeline: http://www.cellprofiler.org\nVersion:5\nDateRevision:4281\n" +
    `GitHash:\nModuleCount:${modules.length}\nHasImagePlaneDetails:False\n`;
  return [head, ...blocks].join("\n");
}

/** The usual values in their order, with some changed. */
function filled<Usual extends Record<string, Value>>(usual: Usual) {
  return (changes: { [Key in keyof Usual]?: Value } = {}) =>
    Object.values({ ...usual, ...changes }) as Value[];
}

export const loadData = (changes?: Parameters<typeof LOAD_DATA>[0]) =>
  module("LoadData 6", LOAD_DATA(changes));
const LOAD_DATA = filled({
  place: "Default Input Folder|",
  file: "load_data.csv",
  loads: true,
  base: "Default Input Folder|",
  someRows: false,
  rows: "1,100000",
  grouped: false,
  tags: "",
  rescale: true,
});

export const thresholding = filled({
  strategy: "Global",
  method: "Otsu",
  smoothing: 0,
  factor: 1,
  bounds: "0.0,1.0",
  manual: 0,
  measurement: "None",
  classes: "Two classes",
  log: false,
  middle: "Foreground",
  window: 30,
  lower: 0.05,
  upper: 0.05,
  centre: "Mean",
  spread: "Standard deviation",
  deviations: 2,
  local: "Otsu",
});

export const primary = filled({
  image: "DNA",
  name: "Nuclei",
  diameter: "6,30",
  bySize: true,
  byBorder: true,
  declump: "Intensity",
  divide: "Intensity",
  filter: 10,
  distance: 7,
  coarse: true,
  fill: "After both thresholding and declumping",
  autoFilter: true,
  autoDistance: true,
  excess: "Continue",
  most: 500,
  advanced: true,
});

export const secondary = filled({
  from: "Nuclei",
  name: "Cells",
  method: "Propagation",
  image: "Body",
  distance: 4,
  regularization: 0.05,
  byBorder: false,
  dropPrimary: false,
  newPrimary: "None",
  fill: true,
});

export const filtering = filled({
  from: "Nuclei",
  name: "Kept",
  mode: "Measurements",
  method: "Limits",
  parents: "None",
  rulesPlace: "Elsewhere...|",
  rules: "rules.txt",
  rulesClass: 1,
  measurements: 1,
  additional: 0,
  assign: "Both parents",
  keepRemoved: false,
  removed: "None",
});

export const arithmetic = filled({
  operation: "Add",
  power: 1,
  gain: 1,
  offset: 0,
  clipLow: true,
  clipHigh: true,
  replace: true,
  ignoreMasks: false,
  name: "Result",
});

export const rescaling = filled({
  image: "DNA",
  name: "Rescaled",
  method: "Stretch each image to use the full intensity range",
  lowFrom: "Custom",
  highFrom: "Custom",
  low: 0.1,
  high: 0.7,
  from: "0.05,0.6",
  to: "0.2,0.9",
  match: "Body",
  divisor: 1.7,
  measurement: "None",
});

export const saving = filled({
  type: "Image",
  image: "DNA",
  naming: "Single name",
  prefixImage: "DNA",
  name: "\\g<sample_name>",
  digits: 4,
  suffixed: false,
  suffix: "",
  format: "tiff",
  place: "Default Output Folder|",
  depth: "32-bit floating point",
  overwrite: true,
  when: "Every cycle",
  record: false,
  subfolders: false,
  base: "Elsewhere...|",
  series: "T (Time)",
  compress: false,
});

export const exporting = filled({
  delimiter: 'Comma (",")',
  metadata: true,
  paths: false,
  pick: false,
  means: false,
  medians: false,
  deviations: false,
  place: "Default Output Folder|",
  gct: false,
  gctSource: "Metadata",
  gctImage: "None",
  gctMetadata: "None",
  everything: true,
  columns: "None|None",
  nan: "NaN",
  prefixed: false,
  prefix: "MyExpt_",
  overwrite: true,
  data: "Do not use",
  combine: false,
  file: "DATA.csv",
  automatic: true,
});
