/** Reads a SIMPLI study as a recipe. */

import type { Importer } from "../../importer.ts";

export const importSimpli: Importer = (source, { problems }) => {
  problems.error({ source, offset: 0, length: 0 }, "SIMPLI configs cannot be read yet");
  return Promise.resolve({ sections: [] });
};
