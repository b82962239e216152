/** Formulas over numbers, pixels and cells. */

import { InputError } from "../errors.ts";
import {
  type Cells,
  type Image,
  type Mask,
  type Measure,
  type Pixels,
  type Population,
  sizeOf,
} from "../values.ts";
import { type Bound, evaluate, type Operand } from "./formula.ts";
import { shownShape } from "../../compiler/plan/sample.ts";

/** A formula as a step receives it. */
type Given<Leaf> = number | Leaf | [string, ...Given<Leaf>[]];

function bind<Leaf>(formula: Given<Leaf>, operand: (leaf: Leaf) => Operand): Bound {
  if (typeof formula === "number") return formula;
  if (!Array.isArray(formula)) return operand(formula);
  const [name, ...operands] = formula;
  return [name, ...operands.map((each) => bind(each, operand))];
}

function overPixels<Out extends Float32Array | Uint8Array>(
  formula: Given<Image>,
  kind: new (size: number) => Out,
): Image<Out> {
  let shape: readonly number[] | undefined;
  const bound = bind(formula, (image) => {
    if (`${shape ??= image.shape}` === `${image.shape}`) return { array: image.data };
    const sizes = [shape, image.shape].map(shownShape).join(" and ");
    throw new InputError(
      `cannot combine images of ${sizes} pixels`,
      "use images of one size, or `project` the stack first",
    );
  });
  return { shape: shape!, data: evaluate(bound, new kind(sizeOf(shape!))) };
}

function overCells<Out extends Float64Array | Uint8Array>(formula: Given<Pixels>, out: Out): Out {
  const bound = bind(formula, (values) => {
    if (values.length === out.length) return { array: values, truth: values instanceof Uint8Array };
    throw new InputError(
      `a measure has ${values.length} values for ${out.length} cells`,
      "a script's function must give one for each cell",
    );
  });
  return evaluate(bound, out);
}

export const numberFormula = ({ formula }: { formula: Bound }): number =>
  evaluate(formula, new Float64Array(1))[0];

export const imageFormula = ({ formula }: { formula: Given<Image> }): Image =>
  overPixels(formula, Float32Array);

/** A pixel whose rule comes out missing is outside the mask. */
export function maskFormula({ formula }: { formula: Given<Image> }): Mask {
  const mask = overPixels(formula, Uint8Array);
  const { data } = mask;
  const words = new Uint32Array(data.buffer, 0, data.length >>> 2);
  for (let i = 0; i < words.length; i++) words[i] &= 0x01010101;
  for (let i = 4 * words.length; i < data.length; i++) data[i] &= 1;
  return mask;
}

export const measureFormula = (
  { formula, cells }: { formula: Given<Pixels>; cells: Cells },
): Measure => overCells(formula, new Float64Array(cells.id.length));

export const populationFormula = (
  { formula, cells }: { formula: Given<Pixels>; cells: Cells },
): Population => overCells(formula, new Uint8Array(cells.id.length));
