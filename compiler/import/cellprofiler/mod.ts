/** Reads CellProfiler pipelines. */

import type { Importer } from "../../importer.ts";

export const importCellProfiler: Importer = (source, { problems }) => {
  problems.error({ source, offset: 0, length: 0 }, "CellProfiler pipelines cannot be read yet");
  return Promise.resolve({ sections: [] });
};
