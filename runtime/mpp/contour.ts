/** The `contour` quality: a statistic of the signal along the outline. */

import type { Geometry } from "./geometry.ts";
import { quantile, type Values, valuesOf } from "./signal.ts";
import type { Quality, Scorer, Settings } from "./types.ts";

interface ContourField {
  values: Values;
  measure: Settings["measure"];
}

class ContourScorer implements Scorer {
  readonly #field: ContourField;
  readonly #geometry: Geometry;
  #along = new Float64Array(0);

  constructor(field: ContourField, geometry: Geometry) {
    this.#field = field;
    this.#geometry = geometry;
  }

  score(rows: Float64Array, at: number): number {
    const { count, z, y, x } = this.#geometry.outline(rows, at);
    if (count === 0) return -Infinity;
    const { values, measure } = this.#field, { ny, nx } = this.#geometry;
    if (this.#along.length < count) this.#along = new Float64Array(2 * count);
    const along = this.#along;
    let sum = 0;
    for (let i = 0; i < count; i++) sum += along[i] = values[(z[i] * ny + y[i]) * nx + x[i]];
    const mean = sum / count;
    if (measure === "mean") return mean;
    if (measure === "median") return quantile(along.subarray(0, count).sort(), 0.5);
    let least = Infinity, most = -Infinity, squares = 0;
    for (let i = 0; i < count; i++) {
      if (along[i] < least) least = along[i];
      if (along[i] > most) most = along[i];
      squares += (along[i] - mean) * (along[i] - mean);
    }
    if (measure === "min") return least;
    if (measure === "max") return most;
    return measure === "variance" ? squares / count : Math.sqrt(squares / count);
  }
}

export const contour: Quality<ContourField> = {
  prepare: (signal, { measure }) => ({ values: valuesOf(signal), measure }),
  scorer: (field, geometry) => new ContourScorer(field, geometry),
  async screen(gpu, { values, measure }, geometry) {
    const { openScreen } = await import("./screen.ts");
    return openScreen(gpu, { values, geometry, quality: { kind: "contour", measure } });
  },
};
