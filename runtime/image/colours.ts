/** The colour of each type, phenotype, group and sample: the same in every picture and plot. */

import { UNASSIGNED } from "../core/labelling.ts";
import { namedColour } from "./colour_names.ts";

/** Okabe and Ito's colours, which colour-blind readers tell apart, then some of Tol's. */
// deno-fmt-ignore
const DEFAULTS = [
  "#e69f00", "#56b4e9", "#009e73", "#cc79a7", "#0072b2", "#d55e00", "#f0e442",
  "#aa4499", "#44bb99", "#bbcc33", "#ffaabb", "#99ddff", "#882255", "#117733", "#6655cc", "#999933",
];

/** Of cells that no rule labels. */
export const GREY = "#888888";

/** What a recipe says of colours. */
export interface Colors {
  /** Names with the colour that the user wrote; of two for one name, the later wins. */
  chosen: readonly (readonly [name: string, color: string])[];
  /** The types and phenotypes, in the order in which they take the default colours. */
  order: readonly string[];
}

/** The `#rrggbb` of an R colour name or a hex code. Transparency is dropped. */
export function parseColour(text: string): string | undefined {
  const hex = text.trim().toLowerCase().match(/^#([\da-f]{3,4}|[\da-f]{6}|[\da-f]{8})$/)?.[1];
  if (!hex) return namedColour(text);
  return `#${(hex.length > 4 ? hex : hex.replace(/./g, "$&$&")).slice(0, 6)}`;
}

/** Red, green and blue of a `#rrggbb`, from 0 to 255. */
export function rgbOf(colour: string): number[] {
  return [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
}

/** The default colour of the `index`-th label. Past the list, hues step by the golden angle. */
export function defaultColour(index: number): string {
  if (index < DEFAULTS.length) return DEFAULTS[index];
  const level = (third: number): number =>
    120 + 25 * (index % 3) + 80 * Math.cos(index * 2.39996 + third * 2 * Math.PI / 3);
  return `#${[0, 1, 2].map((third) => Math.round(level(third)).toString(16)).join("")}`;
}

export class Palette {
  readonly #chosen: ReadonlyMap<string, string>;
  readonly #order: readonly string[];
  readonly #warn: (message: string) => void;

  /** `warn` hears of each colour that cannot be read. */
  constructor(colors?: Colors, warn: (message: string) => void = () => {}) {
    this.#warn = warn;
    this.#order = colors?.order ?? [];
    this.#chosen = new Map(
      colors?.chosen.flatMap(([name, text]) => {
        const colour = this.read(text);
        return colour ? [[name, colour]] : [];
      }),
    );
  }

  /** A colour that the user wrote, if there is one and it can be read. */
  read(text: string | undefined): string | undefined {
    if (!text || text === "NA") return undefined;
    const colour = parseColour(text);
    if (!colour) {
      this.#warn(
        `\`${text}\` is neither an R colour name nor a hex code such as #E69F00, so a default colour is used`,
      );
    }
    return colour;
  }

  /** A label's colour. `index` is its place among its kind, for labels that no rule names. */
  of(label: string, index: number): string {
    const place = this.#order.indexOf(label);
    return this.#chosen.get(label) ??
      (label === UNASSIGNED ? GREY : defaultColour(place < 0 ? index : place));
  }

  /** A group's colour. The defaults start with blue and vermilion, unlike those of types. */
  ofGroup(group: string, index: number): string {
    return this.#chosen.get(group) ?? defaultColour(index < 6 ? (index + 4) % 6 : index);
  }
}
