/** The detection settings of an INI file, as one `[detect objects]` section. */

import { unquote } from "../../../dsl/characters.ts";
import type { Problems } from "../../../dsl/diagnostic.ts";
import type { Entry, Section, Text } from "../../../dsl/syntax.ts";
import type { ImportContext } from "../../importer.ts";
import { declareDetect } from "../../operations/mpp.ts";
import type { Configuration, Setting } from "./settings.ts";
import { nameOf, pathValue, plainValue, truthOf, withoutUnit } from "./values.ts";

const PARAMETERS = new Map(declareDetect().parameters.map((key) => [key.name, key]));

/** Each with its section and an example. */
const MANDATORY = [
  ["object", "object_type", "circle"],
  ["quality", "object_quality", "bright_on_dark_contrast"],
  ["quality", "min_quality", "0.2"],
];

/** The sections that hold the detector's keys, in the order in which a recipe reads best. */
const ORDER = [
  "object",
  "object ranges",
  "quality",
  "quality prm",
  "signal processing prm",
  "mpp",
  "refinement",
  "constraints",
  "incitations",
  "signal",
];

/** Whether a key of those sections is the detector's, and not a loader's or the command line's. */
function isDetectors({ key: { text }, section }: Setting): boolean {
  if (section === "signal") return text === "vmap_path";
  return text !== "n_parallel_workers" && !text.endsWith("_module");
}

function centreValue(setting: Setting, configuration: Configuration, context: ImportContext) {
  const { value } = setting;
  if (/^(?:array\()?\[\s*\[/.test(value.text)) {
    return context.problems.error(
      { ...value.span, length: value.text.split("\n")[0].length },
      "`center_rng` is a printed array, from which the map cannot be recovered",
      "Obj.MPP saved it so; write the path of the mask or density image in its place",
    );
  }
  return /^[([][^]*[)\]]\s*(?:'\w+)?$|^[\d\s.,]+$/.test(value.text)
    ? withoutUnit(plainValue(value), configuration, context.problems)
    : pathValue(setting);
}

function valueOf(setting: Setting, configuration: Configuration, context: ImportContext) {
  const { key: { text: key }, value } = setting;
  if (key === "object_type" || key === "object_quality") {
    return nameOf(key, configuration, context.problems);
  }
  if (key === "center_rng") return centreValue(setting, configuration, context);
  if (key === "vmap_path") return pathValue(setting);
  if (key === "measure") {
    return { ...value, text: unquote(value.text).replace(/^measure_e\./, "").toLowerCase() };
  }
  const truth = PARAMETERS.get(key)?.type === "flag" ? truthOf(value.text) : undefined;
  if (truth !== undefined) return { ...value, text: truth ? "True" : "False" };
  return withoutUnit(plainValue(value), configuration, context.problems);
}

function isDefault({ key, value: { text } }: Entry): boolean {
  const standard = PARAMETERS.get(key.text)?.default;
  if (typeof standard === "number") return Number(text) === standard;
  if (typeof standard === "boolean") return truthOf(text) === standard;
  return text === standard || key.text === "ring_thickness_int" && text === "inf";
}

/** Reports the mandatory keys that are absent, and says whether there were any. */
function lacksKeys({ settings, meant, spanOf }: Configuration, problems: Problems): boolean {
  const edge = settings.get("object_quality")?.value.text.includes("_edge");
  const absent = MANDATORY.filter(([, key]) =>
    !settings.has(key) && !(edge && key === "min_quality")
  );
  for (const [section, key, example] of absent) {
    if (meant.has(key)) continue;
    const hint = `add a line such as \`${key} = ${example}\``;
    problems.error(spanOf(section), `\`[${section}]\` needs \`${key}\``, hint);
  }
  return absent.length > 0;
}

/**
 * The section, without the keys that are at their defaults. There is none if a key that it needs is
 * in error, since it would only report that key again.
 */
export function detectorOf(
  configuration: Configuration,
  context: ImportContext & { signal?: Text },
): Section | undefined {
  const { settings, meant, spanOf } = configuration;
  const { signal, problems } = context;
  const entries: Entry[] = signal ? [{ key: { ...signal, text: "signal" }, value: signal }] : [];
  const lost = [...meant];
  const bySection = Map.groupBy(settings.values(), ({ section }) => section);
  for (const setting of ORDER.flatMap((name) => bySection.get(name) ?? []).filter(isDetectors)) {
    const { key } = setting;
    const value = valueOf(setting, configuration, context);
    if (!value) lost.push(key.text);
    else if (!isDefault({ key, value })) entries.push({ key, value });
  }
  const needed = (key: string) => /^object_|(?<!center)_rng$/.test(key);
  if (lacksKeys(configuration, problems) || !signal || lost.some(needed)) return undefined;
  const span = spanOf("object");
  return { kind: { text: "detect", span }, name: { text: "objects", span }, entries, span };
}
