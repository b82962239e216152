/** The recipe that a pipeline is turning into, and what its modules have named so far. */

import { quoteName } from "../../../dsl/characters.ts";
import type { Problems } from "../../../dsl/diagnostic.ts";
import type { Span } from "../../../dsl/source.ts";
import { didYouMean } from "../../../dsl/suggest.ts";
import type { Entry, Section, Text } from "../../../dsl/syntax.ts";
import { CELL_NAMES } from "../../check/cell_names.ts";
import { CONSTANTS } from "../../check/names.ts";
import { operations } from "../../operations/cellprofiler.ts";
import type { FeatureGroup } from "../../operations/cellprofiler_features.ts";
import type { Export } from "./export.ts";
import type { SavedImage } from "./save.ts";
import { Refusal } from "./settings.ts";

/** An image of the pipeline. Every string here is an expression of the recipe. */
export interface Picture {
  value: string;
  binary?: boolean;
  /** The mask that travels with it. */
  within?: string;
  /** The objects whose labels are its pixels. */
  labels?: string;
}

/** A column of the pipeline's tables: `key` in the table that `operation` makes of `args`. */
export interface Feature {
  operation: "object_features" | "count_features" | "threshold_features";
  group?: FeatureGroup;
  args: Record<string, string | undefined>;
  key: string;
  span: Span;
}

export interface ObjectSet {
  value: string;
  /** The mask of the image that they were found in. */
  within?: string;
  features: Map<string, Feature>;
}

/** The images that LoadData offers. */
export interface Inputs {
  readonly names: readonly string[];
  /** The samples fall into groups, within which "all images" has its meaning. */
  readonly grouped?: boolean;
  /** How many channels an image has, in the sample where it has most; NaN if no file can be read. */
  channels(name: string): number;
  /** An expression for one channel from 0, or else the grey image, on a scale of 0 to 1. */
  load(name: string, channel?: number): string;
}

type Argument = string | number | boolean | readonly (string | number)[] | undefined;

const DEFAULTS = new Map(
  operations.flatMap(({ name, parameters }) =>
    parameters.map((parameter) => [`${name} ${parameter.name}`, String(parameter.default)])
  ),
);

/** A call as a person would write it, without the arguments that are absent or the default. */
export function call(
  name: string,
  given: readonly Argument[],
  named: Record<string, Argument> = {},
): string {
  const written = (value: Argument) =>
    !Array.isArray(value)
      ? `${value}`
      : value.length === 1
      ? `${value[0]}`
      : `(${value.join(", ")})`;
  const options = Object.entries(named)
    .filter(([key, value]) => value !== undefined && `${value}` !== DEFAULTS.get(`${name} ${key}`))
    .map(([key, value]) => `${key} = ${written(value)}`);
  return `${name}(${
    [...given.filter((value) => value !== undefined).map(written), ...options].join(", ")
  })`;
}

/** The pixels that lie in all the masks given. */
export function intersection(masks: readonly (string | undefined)[]): string | undefined {
  return [...new Set(masks.flatMap((mask) => mask?.split(" & ") ?? []))].join(" & ") || undefined;
}

/** A section of keys and values that all come from one place. */
export function sectionOf(
  kind: string,
  { span, entries }: { span: Span; entries: string[][] },
): Section {
  const made = entries.map((entry) => entry.map((text) => ({ text, span })));
  return {
    kind: { text: kind, span },
    span,
    entries: made.map(([key, value]) => ({ key, value })),
  };
}

type Kind = "images" | "masks" | "objects";

export class Draft {
  readonly problems: Problems;
  readonly inputs: Inputs;
  readonly objectSets: Map<string, ObjectSet> = new Map();
  /** The columns with one value for each image. */
  readonly imageFeatures: Map<string, Feature> = new Map();
  readonly saved: SavedImage[] = [];
  readonly exports: Export[] = [];
  /** A module was refused, so an unknown name may well be its result. */
  blind = false;
  readonly #prefix: string;
  readonly #pictures = new Map<string, Picture>();
  readonly #taken = new Set<string>([...CONSTANTS.keys(), ...CELL_NAMES, "all", "cells"]);
  readonly #entries: Record<Kind, Entry[]> = { images: [], masks: [], objects: [] };

  constructor(inputs: Inputs, { problems, prefix = "" }: { problems: Problems; prefix?: string }) {
    this.inputs = inputs;
    this.problems = problems;
    this.#prefix = prefix;
    // Images and objects have separate names in a pipeline, and channels come before both.
    for (const name of inputs.names) {
      for (let k = 0; k <= inputs.channels(name); k++) this.#taken.add(`${name}_raw${k || ""}`);
    }
  }

  get sections(): Section[] {
    return Object.entries(this.#entries).filter(([, entries]) => entries.length > 0)
      .map(([text, entries]) => {
        const { span } = entries[0].key;
        return { kind: { text, span }, entries, span };
      });
  }

  /** Adds an entry under the name, or a numbered one if that is taken, and gives the name used. */
  define(kind: Kind, { name, value }: { name: Text; value: string }): string {
    const stem = this.#prefix + (name.text.trim().replace(/[^\p{L}\p{N}_-]/gu, "_") || "unnamed");
    let text = stem;
    for (let copy = 2; this.#taken.has(text); copy++) text = `${stem}_${copy}`;
    this.#taken.add(text);
    this.#entries[kind].push({
      key: { text, span: name.span },
      value: { text: value, span: name.span },
    });
    return quoteName(text);
  }

  addImage(name: Text, picture: Picture): Picture {
    const value = this.define(picture.binary ? "masks" : "images", { name, value: picture.value });
    this.nameImage(name, { ...picture, value });
    return { ...picture, value };
  }

  /** Lets the pipeline's name stand for an expression that needs no entry of its own. */
  nameImage(name: Text, picture: Picture): void {
    this.#pictures.set(name.text, picture);
  }

  /** A loaded image is defined when first used. With `asGray`, a colour one needs no warning. */
  image(name: Text, { asGray = false } = {}): Picture {
    const known = this.#pictures.get(name.text);
    if (known) return known;
    if (!this.inputs.names.includes(name.text)) {
      return {
        value: this.#unknown(name, {
          what: "image",
          known: [...this.inputs.names, ...this.#pictures.keys()],
        }),
      };
    }
    if (!asGray && this.inputs.channels(name.text) > 1) {
      const message = `\`${name.text}\` is a colour image, and only its grey value is used`;
      this.problems.warning(name.span, message, "split it with ColorToGray to work on each colour");
    }
    return this.addImage(name, { value: this.inputs.load(name.text) });
  }

  objects(name: Text): ObjectSet {
    return this.objectSets.get(name.text) ??
      {
        value: this.#unknown(name, { what: "objects", known: this.objectSets.keys() }),
        features: new Map(),
      };
  }

  /** The named feature among those measured so far. */
  feature(name: Text, features: ReadonlyMap<string, Feature>): Feature | undefined {
    const found = features.get(name.text);
    if (!found) this.#unknown(name, { what: "measurement", known: features.keys() });
    return found;
  }

  #unknown(name: Text, { what, known }: { what: string; known: Iterable<string> }): string {
    if (this.blind) return name.text;
    throw new Refusal(name.span, {
      message: `no earlier module gives the ${what} \`${name.text}\``,
      hint: didYouMean(name.text, known),
    });
  }
}
