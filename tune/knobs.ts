/** What can be tuned in a saved recipe, and where each value is written. */

import { entryOf } from "../compiler/check/keys.ts";
import { typesOf } from "../compiler/check/overloads.ts";
import type { Compilation } from "../compiler/compilation.ts";
import type { Analysis } from "../compiler/compile.ts";
import { headerOf, LAYOUT, OLD_KEYS } from "../compiler/import/objmpp/keys.ts";
import { isObjMpp } from "../compiler/import/objmpp/settings.ts";
import { truthOf } from "../compiler/import/objmpp/values.ts";
import { SHAPES } from "../compiler/operations/mpp_shapes.ts";
import type { Parameter } from "../compiler/plan/operation.ts";
import type { Arg } from "../compiler/plan/schema.ts";
import { SECTIONS } from "../compiler/sections/mod.ts";
import { quoteName, unquote } from "../dsl/characters.ts";
import { Problems } from "../dsl/diagnostic.ts";
import { parseRecipe } from "../dsl/parser.ts";
import type { Entry, Section, Text } from "../dsl/syntax.ts";
import { type Gate, gatesOf } from "./gates.ts";
import { type Numerals, readNumerals, spellArg } from "./numerals.ts";
import type { Control, Setting } from "./protocol.ts";

/** A control, as the server knows it. */
export interface Knob extends Pick<Control, "id" | "name" | "group" | "kind" | "note"> {
  declared: Partial<Parameter>;
  /** The `[detect]` or `[segment]` that it is a key of. */
  owner?: Section;
  /** The value in the saved recipe, or else the default. */
  saved: Setting;
  /** Whether the recipe, or one that it uses, gives that value. */
  given: boolean;
  /** The units and brackets that new numbers take. */
  like?: Numerals;
  /** Its value in the file being tuned, with its key if it is an entry. */
  place?: { key?: Text; value: Text };
  /** The header under which it is added, and that section, if the file has it. */
  home: { header: string; section?: Section };
  /** The parameter that the key is set to. */
  follows?: string;
}

/** The file being tuned, as it is written. */
interface Layout {
  analysis: Analysis;
  written: Section[];
  ini: boolean;
}

/** Keys that have no effect, or that are about the files of earlier runs. */
const LEFT_OUT = ["n_parallel_workers", "status_period", "use_history", "fixed_history"];

function kindOf(parameter: Parameter): Control["kind"] | undefined {
  const [type, other] = typesOf(parameter);
  if (other) return undefined;
  if (type === "number") return parameter.list ? "list" : "number";
  if (type === "text") return parameter.choices && !parameter.list ? "choice" : undefined;
  return type === "range" || type === "flag" ? type : undefined;
}

const titleOf = ({ kind, name }: Section): string =>
  name ? `${kind.text} ${quoteName(name.text)}` : kind.text;

/** A value's text as a control of that kind holds it. */
function readSetting(kind: Control["kind"], text?: string): Pick<Knob, "saved" | "like"> {
  if (text === undefined) return { saved: null };
  if (kind === "flag") return { saved: truthOf(text) ?? null };
  if (kind === "choice" || kind === "fixed") return { saved: unquote(text) };
  const like = readNumerals(text), numbers = like?.items.map(({ value }) => value) ?? null;
  return {
    like,
    saved: kind === "range" && numbers?.length === 1 ? [...numbers, ...numbers] : numbers,
  };
}

/** Like `readSetting`, but a formula is worked out. */
function readGiven(
  c: Compilation,
  { kind, declared, value }: Pick<Knob, "kind" | "declared"> & { value: Text },
): Pick<Knob, "saved" | "like" | "note"> {
  const plain = readSetting(kind, value.text);
  if (plain.saved !== null) return plain;
  const arg = c.value(value, { name: "", help: "", type: "number", ...declared });
  return { ...readSetting(kind, spellArg(arg)), note: `A new value replaces ${value.text}.` };
}

function defaultOf({ name, default: value }: Parameter, ini: boolean): string | undefined {
  const mark = SHAPES.flatMap(({ marks }) => marks).find((mark) => `${mark.name}_rng` === name);
  if (mark?.dimension !== "angle") return spellArg(value ?? mark?.range as Arg);
  return `(${spellArg(mark.range!.map((turn) => turn! * 180 / Math.PI))})${ini ? "'d" : " deg"}`;
}

/** The entry of a key in the file, and the section for one that is absent. */
function locate(
  { written, ini }: Layout,
  { section, name }: { section: Section; name: string },
): Pick<Knob, "place" | "home"> {
  const imported = ini && titleOf(section) === "detect objects";
  const header = imported
    ? [...LAYOUT].find(([, keys]) => keys.includes(name))?.[0] ?? "quality prm"
    : titleOf(section);
  const own = written.filter((each) =>
    imported ? LAYOUT.has(headerOf(each)) : each.name?.text === section.name?.text &&
      each.kind.text.toLowerCase() === section.kind.text
  );
  const place = own.flatMap(({ entries }) => entries)
    .find(({ key }) => (imported && OLD_KEYS.get(key.text) || key.text) === name);
  return {
    place,
    home: { header, section: own.findLast((each) => !imported || headerOf(each) === header) },
  };
}

/** Says where a value that is not in the file comes from; one from the command line is fixed. */
function withOrigin(knob: Knob, { value, layout }: { value?: Text; layout: Layout }): Knob {
  const { sources } = layout.analysis.loaded, source = value?.span.source;
  if (!source || source === sources[0] || knob.kind === "fixed") return knob;
  if (sources.includes(source)) return { ...knob, note: knob.note ?? `From ${source.path}.` };
  return { ...knob, kind: "fixed", saved: value.text, note: "Set on the command line." };
}

function keyKnobs(layout: Layout, section: Section): Knob[] {
  const c = layout.analysis.compilation;
  const owner = section.name!.text;
  const knobs = SECTIONS.get(section.kind.text)!.keys!.flatMap((declared): Knob | [] => {
    const { name } = declared, kind = kindOf(declared);
    if (!kind || LEFT_OUT.includes(name)) return [];
    const where = locate(layout, { section, name }), compiled = entryOf(section, name)?.value;
    // An importer respells values, and drops those that are at their defaults.
    const asWritten = where.place && kind !== "choice" &&
        readSetting(kind, where.place.value.text).saved !== null
      ? where.place.value
      : undefined;
    const stated = compiled && compiled.span.source !== where.place?.value.span.source
      ? compiled
      : asWritten ?? compiled;
    const value = stated && !["", "None"].includes(stated.text) ? stated : undefined;
    const knob: Knob = {
      id: `${owner}.${name}`,
      name,
      group: titleOf(section),
      kind,
      declared,
      owner: section,
      given: value !== undefined,
      ...where,
      ...value
        ? readGiven(c, { kind, declared, value: c.expand(value) })
        : readSetting(kind, defaultOf(declared, layout.ini)),
    };
    const follows = value && c.scope.parameter(value.text) && parameterAt(layout, c.expand(value));
    return follows ? { ...knob, follows } : withOrigin(knob, { value, layout });
  });
  const order = ({ name }: Knob): number =>
    (section.entries.findIndex(({ key }) => key.text === name) + 1) || section.entries.length + 1;
  return knobs.sort((a, b) => order(a) - order(b));
}

const parametersOf = ({ sections }: Analysis): Section | undefined =>
  sections.find(({ kind }) => kind.text === "params");

/** The name of the parameter that has this very text as its value. */
function parameterAt({ analysis }: Layout, text: Text): string | undefined {
  return parametersOf(analysis)?.entries.find(({ value }) => value === text)?.key.text;
}

/** The values of the parameters that are paths or parts of paths. */
function pathParts({ compilation: c, sections }: Analysis): Set<Text> {
  const parts = new Set<Text>();
  for (const { kind, entries } of sections) {
    for (const { key, value } of entries) {
      const declared = SECTIONS.get(kind.text)!.keys?.find(({ name }) => name === key.text);
      const isPath = declared && typesOf(declared).includes("path") ||
        c.located.get(value.span.source)?.has(value.text);
      if (isPath) parts.add(c.expand(value));
      for (const [, name] of value.text.matchAll(/\{(\w+)\}/g)) {
        parts.add(c.expand({ ...value, text: name }));
      }
    }
  }
  return parts;
}

/** What a parameter takes, judging by its value and by the steps that receive it. */
function inferred(c: Compilation, { text }: Text): Pick<Knob, "kind" | "declared"> {
  const receivers = (value: Arg): Parameter[] =>
    c.graph.steps.flatMap(({ op, args }) =>
      c.operations.get(op)!.parameters.filter(({ name }) => args[name] === value)
    );
  const numerals = readNumerals(text);
  if (numerals?.items.length === 1) {
    const takers = receivers(numerals.items[0].value);
    const integer = takers.length > 0 &&
      takers.every((each) => each.integer && each.default !== +text);
    return { kind: "number", declared: { integer } };
  }
  if (numerals) {
    return {
      kind: numerals.bracketed && numerals.items.length <= 3 ? "range" : "list",
      declared: {},
    };
  }
  if (truthOf(text) !== undefined) return { kind: "flag", declared: {} };
  const word = unquote(text);
  const choices = receivers(word).find((each) => kindOf(each) === "choice")?.choices ??
    (c.channels.includes(word)
      ? c.channels.filter((name) => !/[`"'\p{C}]/u.test(name))
      : undefined);
  return choices ? { kind: "choice", declared: { choices } } : { kind: "fixed", declared: {} };
}

function parameterKnobs(layout: Layout, keys: readonly Knob[]): Knob[] {
  const { analysis } = layout, c = analysis.compilation, section = parametersOf(analysis);
  const paths = pathParts(analysis);
  const knobOf = ({ key: { text: name }, value }: Entry): Knob => {
    const user = keys.find(({ follows }) => follows === name);
    let { kind, declared } = user ?? inferred(c, value);
    const alias = c.expand(value) !== value;
    if (paths.has(value) || alias) kind = "fixed";
    else if (kind === "fixed") {
      const worked = readGiven(c, { kind: "number", declared, value }).saved;
      if (worked || gatesOf(analysis).some((gate) => isWritten(gate, value))) kind = "number";
    }
    const knob: Knob = {
      id: name,
      name,
      group: "params",
      kind,
      declared: { ...declared, optional: false, default: undefined },
      given: true,
      ...locate(layout, { section: section!, name }),
      ...readGiven(c, { kind, declared, value }),
    };
    return withOrigin(knob, { value, layout });
  };
  return section?.entries.map(knobOf) ?? [];
}

function isWritten({ written }: Gate, { span }: Text): boolean {
  return written.file === span.source.path && written.offset === span.offset;
}

/** A threshold that is a parameter follows it. Any other is changed where it stands. */
function gateKnob({ analysis }: Layout, gate: Gate): Knob {
  const { id, rules, written: { file, offset, length } } = gate, [source] = analysis.loaded.sources;
  const base = {
    id,
    name: rules.join(", "),
    group: "",
    declared: {},
    given: true,
    home: { header: "" },
  };
  const parameter = parametersOf(analysis)?.entries.find(({ value }) => isWritten(gate, value));
  if (parameter) return { ...base, kind: "gate", saved: null, follows: parameter.key.text };
  if (file !== source.path) {
    const note = `It is written in ${file}; make it a parameter there to drag it here.`;
    return { ...base, kind: "fixed", saved: null, note };
  }
  const value = {
    text: source.text.slice(offset, offset + length),
    span: { source, offset, length },
  };
  return { ...base, kind: "gate", place: { value }, ...readSetting("gate", value.text) };
}

/** The knobs of a saved recipe, by `id`. */
export function knobsOf(analysis: Analysis): Map<string, Knob> {
  const written = parseRecipe(analysis.loaded.sources[0], new Problems());
  const layout = { analysis, written, ini: isObjMpp(written) };
  const keys = analysis.sections.filter(({ kind }) => ["detect", "segment"].includes(kind.text))
    .flatMap((section) => keyKnobs(layout, section));
  const gates = gatesOf(analysis).map((gate) => gateKnob(layout, gate));
  return new Map(
    [...parameterKnobs(layout, keys), ...keys, ...gates].map((knob) => [knob.id, knob]),
  );
}
