/** The files and summary lines of an ordinary run. */

import type { PerSample, SampleContext, StudyContext } from "../engine/step.ts";
import { csvOnThreads } from "../io/csv_threads.ts";
import { encodeLabelTiff, encodeTiff } from "../io/tiff_write.ts";
import { withSampleColumn } from "../tables.ts";
import {
  type Category,
  type Cells,
  type Image,
  type Labels,
  rowCount,
  type Table,
} from "../values.ts";

export function writeTable(
  { name, table }: { name: string; table: Table | PerSample<Table> },
  { output, samples, compute }: StudyContext,
): Promise<void> {
  const tables = typeof table === "function"
    ? withSampleColumn(samples.map((sample) => sample.name), table)
    : [table];
  return output.write([`${name}.csv`], csvOnThreads(tables, compute));
}

export function writeLabels(
  { name, objects }: { name: string; objects: Labels },
  { output, sample }: SampleContext,
): Promise<void> {
  return output.write(
    [sample.name, `${name}.labels.tif`],
    encodeLabelTiff(objects, { pixelSize: sample.pixelSize }),
  );
}

export function writeImage(
  { name, image }: { name: string; image: Image },
  { output, sample }: SampleContext,
): Promise<void> {
  return output.write(
    [sample.name, `${name}.tif`],
    encodeTiff(image, { pixelSize: sample.pixelSize }),
  );
}

export function summarizeCounts(
  { name, of }: { name: string; of: PerSample<Table | Cells | Category> },
  { samples, summarize }: StudyContext,
): void {
  const byLabel = new Map<string, number>();
  let total = 0;
  samples.forEach((_, sample) => {
    const value = of(sample);
    if (value instanceof Map || "id" in value) {
      total += value instanceof Map ? rowCount(value) : value.id.length;
    } else {
      const counts = new Uint32Array(value.levels.length);
      for (const code of value.codes) if (code >= 0) counts[code]++;
      value.levels.forEach((level, code) =>
        byLabel.set(level, (byLabel.get(level) ?? 0) + counts[code])
      );
    }
  });
  const across = samples.length > 1 ? ` in ${samples.length} samples` : "";
  summarize(
    `${name}: ${
      byLabel.size > 0
        ? [...byLabel].map(([level, count]) => `${count} ${level}`).join(", ")
        : total + across
    }`,
  );
}
