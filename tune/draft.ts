/** The values that differ from the saved ones, and what follows from them. */

import { entryOf } from "../compiler/check/keys.ts";
import { truthOf } from "../compiler/import/objmpp/values.ts";
import { declareDetect } from "../compiler/operations/mpp.ts";
import { FUSION, MAP_FILES, PREPARATION, SUPPRESSION } from "../compiler/operations/stardist.ts";
import { unquote } from "../dsl/characters.ts";
import { InputError } from "../runtime/errors.ts";
import type { Knob } from "./knobs.ts";
import { readNumerals, unitAt } from "./numerals.ts";
import type { Control, Setting } from "./protocol.ts";

const { shapes, qualities } = declareDetect();
const namesOf = (keys: readonly { name: string }[] = []): string[] => keys.map(({ name }) => name);

/** For each key that chooses among others: the keys of each choice. */
const CHOOSERS: Record<string, Map<string, string[]>> = {
  object_type: new Map(shapes.map(({ name, marks }) => {
    const ranges = marks.map((mark) => `${mark.name}_rng`);
    return [name, name === "superquadric" ? [...ranges, "exponent_rng"] : ranges];
  })),
  object_quality: new Map(qualities.map(({ name, parameters }) => [name, namesOf(parameters)])),
  merge: new Map([["nms", namesOf(SUPPRESSION)], ["fusion", namesOf(FUSION)]]),
};

const MOST_NUMBERS = 64;

/** Whatever passes can only be spelt as numbers, a flag or a word of the server's own. */
function fits({ kind, declared, owner }: Knob, value: unknown): value is Setting {
  if (kind === "fixed") return false;
  if (value === null) return owner !== undefined && declared.optional === true;
  if (kind === "flag") return typeof value === "boolean";
  if (kind === "choice") return declared.choices!.some((choice) => choice === value);
  const [least, most] = kind === "range" ? [2, 3] : [1, kind === "list" ? MOST_NUMBERS : 1];
  return Array.isArray(value) && value.length >= least && value.length <= most &&
    value.every(Number.isFinite);
}

const same = (a: Setting, b: Setting): boolean => JSON.stringify(a) === JSON.stringify(b);

export class Draft {
  readonly knobs: ReadonlyMap<string, Knob>;
  /** What the user has set, by `id`. */
  readonly changes: Map<string, Setting> = new Map();

  constructor(knobs: ReadonlyMap<string, Knob>) {
    this.knobs = knobs;
  }

  /** The knob that holds a control's value: its own, or that of the parameter that it follows. */
  holder(id: string): Knob | undefined {
    const knob = this.knobs.get(id);
    return knob?.follows ? this.knobs.get(knob.follows) : knob;
  }

  accepts(id: string, value: unknown): boolean {
    const knob = this.holder(id);
    return knob !== undefined && fits(knob, value);
  }

  /** Takes all of the settings, or none. */
  set(settings: Readonly<Record<string, unknown>>): void {
    const entries = Object.entries(settings);
    const [wrong] = entries.find(([id, value]) => !this.accepts(id, value)) ?? [];
    if (wrong !== undefined) throw new InputError(`\`${wrong}\` cannot be set to that value`);
    for (const [id, value] of entries as [string, Setting][]) {
      const knob = this.holder(id)!;
      if (same(value, knob.saved) || value === null && !knob.given) this.changes.delete(knob.id);
      else this.changes.set(knob.id, value);
    }
  }

  /** The setting that the text of `--set` stands for, if the control can hold it. */
  parse(id: string, text: string): Setting | undefined {
    const knob = this.holder(id), numerals = readNumerals(text.trim());
    const alike = numerals?.items.every((_, at) => unitAt(numerals, at) === unitAt(knob?.like, at));
    return [
      alike ? numerals!.items.map(({ value }) => value) : undefined,
      truthOf(text),
      unquote(text),
    ]
      .find((value) => knob && !this.knobs.get(id)!.follows && fits(knob, value));
  }

  /** A control's value, leaving aside what `edited` adds. */
  valueOf(id: string): Setting {
    const knob = this.holder(id);
    if (!knob) return null;
    return this.changes.has(knob.id) ? this.changes.get(knob.id)! : knob.saved;
  }

  /**
   * The values to write. A new shape, quality or merge takes the keys of the old one out, and brings
   * those that it cannot do without.
   */
  edited(): Map<Knob, Setting> {
    const values = new Map<Knob, Setting>();
    for (const knob of this.knobs.values()) {
      const chooser = this.#excluder(knob);
      if (chooser) {
        if (knob.given && this.#isChanged(chooser)) values.set(knob, null);
      } else if (this.changes.has(knob.id)) values.set(knob, this.changes.get(knob.id)!);
      else if (knob.saved === null && !knob.given) {
        const value = this.#standIn(knob);
        if (value) values.set(knob, value);
      }
    }
    return values;
  }

  /** What the page shows. */
  controls(): Control[] {
    const edited = this.edited();
    const shown = [...this.knobs.values()].filter((knob) =>
      !this.#excluder(knob) && !this.#isIdle(knob)
    );
    return shown.map((knob) => {
      const { id, name, group, follows, declared } = knob, holder = this.holder(id)!;
      const { help, choices, min = declared.above, max, integer } = declared;
      const changed = edited.has(holder), value = changed ? edited.get(holder)! : holder.saved;
      // An edge quality runs from 0 to 1, and has a default.
      const edge = name === "min_quality" &&
        qualities.find(({ name }) => name === this.#sibling(knob, "object_quality"))?.minQuality;
      const plain = { length: "px", angle: "rad" }[declared.dimension as string] ?? "";
      return {
        ...{ id, name, group, help, choices, integer, value, changed },
        ...edge ? { min: 0, max: 1, value: value ?? [edge] } : { min, max },
        kind: holder.kind,
        units: [0, 1, 2].map((at) => unitAt(holder.like, at) || plain),
        note: follows ? `It is the parameter ${follows}.` : changed ? undefined : knob.note,
        optional: fits(holder, null),
        given: changed ? value !== null : knob.given,
      };
    });
  }

  #sibling({ owner }: Knob, key: string): Setting {
    return owner ? this.valueOf(`${owner.name!.text}.${key}`) : null;
  }

  #isChanged(id: string): boolean {
    return this.changes.has(this.holder(id)?.id ?? "");
  }

  /** The `id` of the choice that leaves no use for a key. */
  #excluder(knob: Knob): string | undefined {
    for (const [key, keysOf] of Object.entries(CHOOSERS)) {
      const own = keysOf.get(this.#sibling(knob, key) as string);
      if (!own || own.includes(knob.name)) continue;
      if ([...keysOf.values()].flat().includes(knob.name)) {
        return `${knob.owner!.name!.text}.${key}`;
      }
    }
  }

  /** Whether a key that is not given would have no effect, or would be an error. */
  #isIdle(knob: Knob): boolean {
    const { owner, name, given } = knob;
    if (!owner || given) return false;
    if (name.endsWith("exponent_rng")) {
      return name === "exponent_rng" || this.#sibling(knob, "exponent_rng") !== null;
    }
    return owner.kind.text === "segment" &&
      namesOf(entryOf(owner, "model") ? MAP_FILES : PREPARATION).includes(name);
  }

  /** A first value for a key that a new choice needs. */
  #standIn(knob: Knob): Setting {
    const { owner, name, declared } = knob;
    if (!owner) return null;
    const changed = (key: string): boolean => this.#isChanged(`${owner.name!.text}.${key}`);
    if (name === "min_quality" && changed("object_quality")) {
      const quality = qualities.find(({ name }) => name === this.#sibling(knob, "object_quality"));
      return quality?.minQuality === undefined ? [1] : null;
    }
    if (declared.type !== "range" || !changed("object_type") || this.#isIdle(knob)) return null;
    if (declared.dimension !== "length") return [1.5, 4];
    const size = [...this.knobs.values()].find((other) =>
      other.owner === owner && other.given && other.kind === "range" &&
      other.declared.dimension === "length"
    );
    knob.like = size?.like;
    return size ? this.valueOf(size.id) : [3, 20];
  }
}
