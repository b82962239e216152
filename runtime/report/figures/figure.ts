/** What the makers of figures share. */

import type { Sample } from "../../../compiler/plan/schema.ts";
import type { PerSample } from "../../engine/step.ts";
import { defaultColour, type Palette } from "../../image/colours.ts";
import { groupsOf } from "../../stats/compare.ts";
import { type Category, fieldAt, type Pixels, rowCount, type Table } from "../../values.ts";
import type { Chart, Key } from "../charts/chart.ts";
import type { Matrix } from "../charts/heatmap.ts";

/** The charts of one file. Those without data are absent, and a figure with none is dropped. */
export interface Figure {
  /** Under the output folder, without an extension. */
  path: string[];
  /** Its heading in the report. */
  topic: string;
  caption: string;
  charts: (Chart | undefined)[];
}

/** The study that figures are about. */
export class Study {
  readonly groups: Key;
  /** The samples that have a colour of their own. */
  readonly ownColours: Key;

  constructor(readonly samples: readonly Sample[], readonly palette: Palette) {
    this.groups = new Map(groupsOf(samples).map((name, at) => [name, palette.ofGroup(name, at)]));
    this.ownColours = new Map(samples.flatMap(({ name, color }) => {
      const colour = palette.read(color);
      return colour ? [[name, colour]] : [];
    }));
  }

  /** Every sample with a colour. */
  get sampleKey(): Key {
    return new Map(
      this.samples.map(({ name }, at) => [name, this.ownColours.get(name) ?? defaultColour(at)]),
    );
  }

  keyOf(labels: Iterable<string>): Key {
    return new Map([...new Set(labels)].map((label, at) => [label, this.palette.of(label, at)]));
  }

  /** The values of all samples, or of one group's, end to end. */
  pool(valuesOf: PerSample<ArrayLike<number>>, group?: string): Float64Array {
    const parts = this.samples
      .flatMap((sample, at) => group === undefined || sample.group === group ? [valuesOf(at)] : []);
    const all = new Float64Array(parts.reduce((sum, { length }) => sum + length, 0));
    parts.reduce((at, part) => (all.set(part, at), at + part.length), 0);
    return all;
  }

  /** The mean of some columns for each label that has cells, over all samples. */
  means(
    sampleAt: PerSample<{ table: Table; labels: Category }>,
    { columns, order = [] }: { columns: string[]; order?: readonly string[] },
  ): Matrix {
    const blank = () => columns.map(() => ({ sum: 0, count: 0 }));
    const totals = new Map(order.map((label) => [label, blank()]));
    this.samples.forEach((_, sample) => {
      const { table, labels: { levels, codes } } = sampleAt(sample);
      for (const level of levels) if (!totals.has(level)) totals.set(level, blank());
      columns.forEach((column, at) => {
        const values = numbersOf(table, column),
          own = levels.map((level) => totals.get(level)![at]);
        for (let row = 0; row < values.length; row++) {
          const total = own[codes[row]];
          if (total && isFinite(values[row])) total.sum += values[row], total.count++;
        }
      });
    });
    const found = [...totals].filter(([, row]) => row.some(({ count }) => count > 0));
    const values = found.map(([, row]) => row.map(({ sum, count }) => sum / count));
    return { rows: found.map(([label]) => label), columns, values };
  }
}

/** A column's numbers; NaN where it is absent or holds other text. */
export function numbersOf(table: Table, name: string): Pixels {
  const column = table.get(name);
  if (ArrayBuffer.isView(column)) return column;
  return new Float64Array(rowCount(table))
    .map((_, row) => column ? parseFloat(`${fieldAt(column, row)}`) : NaN);
}

/** The rows of a small table as records. The caller knows its columns. */
export function rowsOf<Row = Record<string, string | number>>(table: Table | undefined): Row[] {
  return Array.from(
    { length: table ? rowCount(table) : 0 },
    (_, row) =>
      Object.fromEntries([...table!].map(([name, of]) => [name, fieldAt(of, row)])) as Row,
  );
}

/** A kind of result and its name, unless the name only repeats the kind. */
export function titleOf(kind: string, name: string): string {
  return name === kind.toLowerCase() ? kind : `${kind}: ${name}`;
}

export const BOX_CAPTION =
  "A point for each sample; median, quartiles, and whiskers within 1.5 IQR.";
