/** From markers to the space in which cells are compared: scaling, then principal components. */

import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { sharedArray } from "../engine/threads.ts";
import type { Points } from "./neighbours.ts";

/** One extreme cell must not stretch a whole axis. */
const CAP = 10;

/** Turns values into z-scores of at most 10 either way, in place. Equal values become 0. */
export function standardize(values: Float64Array): void {
  if (values.every((value) => value === values[0])) return void values.fill(0);
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  const squares = values.reduce((sum, value) => sum + (value - mean) ** 2, 0);
  const deviation = Math.sqrt(squares / (values.length - 1));
  for (let i = 0; i < values.length; i++) {
    values[i] = Math.max(-CAP, Math.min(CAP, (values[i] - mean) / deviation));
  }
}

/** The rows of some columns on their first principal axes, largest variance first. */
export function principalComponents(columns: readonly Float64Array[], most: number): Points {
  const count = columns[0].length;
  const centred = columns.map((column) => {
    const mean = column.reduce((sum, value) => sum + value, 0) / count;
    return column.map((value) => value - mean);
  });
  const scatter = Matrix.zeros(columns.length, columns.length);
  for (const [a, first] of centred.entries()) {
    for (let b = 0; b <= a; b++) {
      const second = centred[b];
      let sum = 0;
      for (let i = 0; i < count; i++) sum += first[i] * second[i];
      scatter.set(a, b, sum).set(b, a, sum);
    }
  }
  // Eigenvalues of a symmetric matrix come in rising order.
  const axes = new EigenvalueDecomposition(scatter, { assumeSymmetric: true }).eigenvectorMatrix;
  const dimensions = Math.min(most, columns.length);
  const data = sharedArray(Float32Array, count * dimensions);
  const scores = new Float64Array(count);
  for (let axis = 0; axis < dimensions; axis++) {
    scores.fill(0);
    for (const [marker, column] of centred.entries()) {
      const weight = axes.get(marker, columns.length - 1 - axis);
      for (let i = 0; i < count; i++) scores[i] += weight * column[i];
    }
    for (let i = 0; i < count; i++) data[i * dimensions + axis] = scores[i];
  }
  return { count, dimensions, data };
}
