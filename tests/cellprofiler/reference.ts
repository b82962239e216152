/** Inputs for the pipelines of the reference data. */

import { join } from "node:path";

const MARKERS = ["Ag107", "CK5", "H3K27Ac", "Laminin", "YBX1"];

/** A data file for SIMPLI's preprocessing, which reads the normalised images of these samples. */
export function preprocessingRows(data: string, samples: readonly string[]): string {
  const rows = samples.map((sample) => [
    sample,
    ...MARKERS.map((marker) =>
      `file:${
        join(
          data,
          "simpli/expected/Images/Normalized",
          sample,
          `${sample}-${marker}-normalized.tiff`,
        )
      }`
    ),
  ]);
  return [["Metadata_sample_name", ...MARKERS.map((marker) => `URL_${marker}`)], ...rows].join(
    "\n",
  );
}
