import { listNames } from "../../dsl/suggest.ts";
import type { Entry, Section } from "../../dsl/syntax.ts";
import type { Lowering, SectionKind } from "../lowering.ts";
import { declareDetect, type DetectOperation } from "../operations/mpp.ts";
import type { MarkDeclaration, ShapeDeclaration } from "../operations/mpp_shapes.ts";
import type { Parameter } from "../plan/operation.ts";
import { findChannel } from "../plan/sample.ts";
import type { Arg } from "../plan/schema.ts";

/** Keys that the section takes and the step does not. */
const SECTION_KEYS: readonly Parameter[] = [
  {
    name: "exponent_rng",
    type: "range",
    min: 0,
    optional: true,
    help: "Both exponents of a superquadric.",
  },
  {
    name: "n_parallel_workers",
    type: "number",
    integer: true,
    optional: true,
    help: "Has no effect: `--workers` sets the number of threads.",
  },
  {
    name: "status_period",
    type: "number",
    optional: true,
    help: "Has no effect: the command line shows progress.",
  },
];

/** The keys that `exponent_rng` stands for. */
const EXPONENTS = ["minor_exponent_rng", "major_exponent_rng"];

/** A section in hand. `values` is absent when one of its entries was wrong. */
interface Reading {
  section: Section;
  lowering: Lowering;
  operation: DetectOperation;
  values?: Record<string, Arg>;
}

const rangeKey = ({ name }: MarkDeclaration) => `${name}_rng`;

/** The entry that gives a key a value. */
function given({ section, lowering }: Reading, key: string): Entry | undefined {
  const entry = section.entries.find((entry) => entry.key.text === key);
  return entry && !["", "None"].includes(lowering.expand(entry.value).text) ? entry : undefined;
}

/** What a key chooses, so that checking can go on though another entry is wrong. */
function chosen<Item extends { name: string }>(
  reading: Reading,
  key: string,
  items: readonly Item[],
): Item | undefined {
  const entry = given(reading, key);
  const word = reading.values?.[key] ?? (entry && reading.lowering.expand(entry.value).text);
  return items.find(({ name }) => name === word);
}

function checkRanges(reading: Reading, shape: ShapeDeclaration): void {
  const { section, operation, lowering: { problems } } = reading;
  const own = shape.marks.map(rangeKey);
  let strays = 0;
  for (const { key } of section.entries) {
    const meant = key.text === "exponent_rng" ? EXPONENTS[0] : key.text;
    const owners = operation.shapes.filter(({ marks }) => marks.map(rangeKey).includes(meant));
    if (owners.length === 0 || owners.includes(shape) || !given(reading, key.text)) continue;
    strays++;
    problems.error(
      key.span,
      `\`${key.text}\` belongs to ${listNames(owners.map(({ name }) => name))}, ` +
        `not to \`${shape.name}\``,
      `\`${shape.name}\` takes ${listNames(own)}`,
    );
  }
  // A stray or misspelt range is most likely the missing one.
  const known = [...operation.parameters, ...SECTION_KEYS].map(({ name }) => name);
  if (strays > 0 || section.entries.some(({ key }) => !known.includes(key.text))) return;
  for (const mark of shape.marks) {
    const key = rangeKey(mark);
    if (mark.range || given(reading, key)) continue;
    if (EXPONENTS.includes(key) && given(reading, "exponent_rng")) continue;
    problems.error(
      given(reading, "object_type")!.value.span,
      `\`${shape.name}\` needs \`${key}\``,
      `add \`${key} = (min, max)\`. ${mark.help}`,
    );
  }
}

/** A range of angles that goes well past a full turn was most likely meant in degrees. */
function checkAngles(reading: Reading, shape: ShapeDeclaration): void {
  for (const mark of shape.marks) {
    const range = reading.values?.[rangeKey(mark)] as Arg[] | undefined;
    if (mark.dimension !== "angle" || typeof range?.[1] !== "number" || range[1] < 7) continue;
    reading.lowering.problems.warning(
      given(reading, rangeKey(mark))!.value.span,
      `\`${rangeKey(mark)}\` goes up to ${range[1]} radians, which is more than a full turn`,
      `for degrees, write \`${range[1]} deg\`; in an Obj.MPP file, put \`'d\` after the range`,
    );
  }
}

function checkDimensions(reading: Reading, shape: ShapeDeclaration): void {
  const { operation, values, lowering: { problems, samples } } = reading;
  const { name, dimensions } = shape, axes = samples.flatMap(({ shape }) => shape?.length ?? []);
  // A 2D signal may be made from a stack, but no 3D one from flat images.
  if (axes.length > 0 && axes.every((count) => count < dimensions)) {
    const fitting = operation.shapes.filter((shape) => shape.dimensions < dimensions);
    problems.error(
      given(reading, "object_type")!.value.span,
      `\`${name}\` is a 3D shape, but the images are 2D`,
      `choose from ${listNames(fitting.map(({ name }) => name))}`,
    );
  }
  const signal = given(reading, "signal")?.value;
  const bare = signal && reading.lowering.items(signal)
    .every(({ text }) => samples.some((sample) => findChannel(sample, text) >= 0));
  const stack = samples.find(({ shape }) => shape && shape.length > dimensions);
  if (bare && stack) {
    const fitting = operation.shapes.filter((shape) => shape.dimensions > dimensions);
    problems.error(
      given(reading, "object_type")!.value.span,
      `\`${name}\` is a 2D shape, but sample \`${stack.name}\` is a stack`,
      `choose ${
        listNames(fitting.map(({ name }) => name))
      }, or flatten the signal with \`project\``,
    );
  }
  const box = values?.center_rng as Arg[] | undefined;
  const isPath = (item: Arg) => typeof item === "object" && item !== null && "$path" in item;
  if (!box || box.length === 1 && isPath(box[0])) return;
  const { span } = given(reading, "center_rng")!.value;
  const names = ["z", "y", "x"].slice(-dimensions);
  const form = `write \`(${names.map((axis) => `${axis} min, ${axis} max`).join(", ")})\`, ` +
    "with an optional step at the end, or the path of one image";
  if (box.length >> 1 !== dimensions || box.some(isPath)) {
    const message = `for \`${name}\`, \`center_rng\` has ${2 * dimensions} or ` +
      `${2 * dimensions + 1} numbers`;
    return problems.error(span, message, form);
  }
  names.forEach((axis, i) => {
    const [low, high] = box.slice(2 * i);
    if (typeof low !== "number" || typeof high !== "number" || low <= high) return;
    problems.error(span, `the range of ${axis} in \`center_rng\` is reversed`, form);
  });
  const step = box[2 * dimensions];
  if (typeof step === "number" && step < 0) {
    problems.error(span, "the step of `center_rng` is negative", form);
  }
}

function checkQuality(reading: Reading): void {
  const { section, operation, values, lowering: { problems } } = reading;
  const quality = chosen(reading, "object_quality", operation.qualities);
  if (!quality) return;
  if (quality.minQuality === undefined && !given(reading, "min_quality")) {
    problems.error(
      given(reading, "object_quality")!.value.span,
      `\`${quality.name}\` needs \`min_quality\``,
      "add `min_quality = …`: start low, and raise it above the qualities of the false objects",
    );
  }
  const channels = (values?.signal as Arg[] | undefined)?.length ?? 1;
  if (channels > 1 && !quality.multichannel) {
    problems.error(
      given(reading, "signal")!.value.span,
      `\`${quality.name}\` takes one image, not ${channels}`,
      "add the images up with `+`, or use a contrast",
    );
  }
  for (const { key } of section.entries) {
    const owners = operation.qualities.filter(({ parameters }) =>
      parameters?.some(({ name }) => name === key.text)
    );
    if (owners.length === 0 || owners.includes(quality) || !given(reading, key.text)) continue;
    problems.warning(
      key.span,
      `\`${key.text}\` has no effect on \`${quality.name}\``,
      `it belongs to ${listNames(owners.map(({ name }) => name))}`,
    );
  }
}

/** Keys that say the same thing in two ways, and keys that need another. */
function checkCombinations(reading: Reading): void {
  const { values, lowering: { problems } } = reading;
  const rivals = [
    ["vmap", "vmap_path"],
    ["history", "history_path"],
    ...EXPONENTS.map((key) => [key, "exponent_rng"]),
    ...(values?.center_rng as Arg[] | undefined)?.length === 1
      ? [["center_map", "center_rng"]]
      : [],
  ];
  for (const [first, second] of rivals) {
    const entry = given(reading, first);
    if (!entry || !given(reading, second)) continue;
    problems.error(entry.key.span, `\`${first}\` and \`${second}\` are both given`, "delete one");
  }
  if (values?.fixed_history && !values.use_history && !values.history && !values.history_path) {
    problems.warning(
      given(reading, "fixed_history")!.key.span,
      "`fixed_history` has no effect without a history",
      "add `use_history = True`, `history_path` or `history`",
    );
  }
}

/** The section with a `signal`, if it names none and the images leave no choice. */
function withSignal(section: Section, { channels }: Lowering): Section {
  const only = channels.length === 1 ? channels[0] : channels.find((name) => name === "gray");
  if (only === undefined || section.entries.some(({ key }) => key.text === "signal")) {
    return section;
  }
  const { span } = section;
  const signal = { key: { text: "signal", span }, value: { text: `\`${only}\``, span } };
  return { ...section, entries: [signal, ...section.entries] };
}

/** Its product has the parts `objects`, `table` (a sample table) and `signal` (a list of images). */
export const detect: SectionKind = {
  kind: "detect",
  help: "Finds objects of a given shape by a marked point process; the keys are Obj.MPP's.",
  named: "required",
  keys: [...declareDetect().parameters, ...SECTION_KEYS],
  defines: "objects",
  lower(written, lowering) {
    const section = withSignal(written, lowering);
    const operation = lowering.operations.get("detect") as DetectOperation;
    const errors = lowering.problems.errors;
    const values = lowering.read(section, [...operation.parameters, ...SECTION_KEYS]);
    const reading = { section, lowering, operation, values };
    const shape = chosen(reading, "object_type", operation.shapes);
    if (shape) {
      checkRanges(reading, shape);
      checkAngles(reading, shape);
      checkDimensions(reading, shape);
    }
    checkQuality(reading);
    checkCombinations(reading);
    if (!values || !section.name || lowering.problems.errors > errors) return;

    const exponents = Object.fromEntries(EXPONENTS.map((key) => [key, values.exponent_rng]));
    const objects = lowering.step("detect", { ...exponents, ...values });
    const name = section.name.text, table = lowering.step("object_table", { objects });
    lowering.table(name, table);
    const parts = { objects, table, signal: values.signal };
    lowering.products.push({ kind: "detect", name, parts });
    return objects;
  },
};
