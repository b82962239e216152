/** A host that notes what the compiler reads. */

import type { Host } from "../compiler/host.ts";

export class Reads {
  /** Every path that was opened, listed or looked for. */
  readonly paths: Set<string> = new Set();
  /** The small files that were read whole, with their texts. */
  readonly texts: Map<string, string> = new Map();

  /** A host that does what `host` does, and notes it here. */
  watch = (host: Host): Host => {
    const note = (path: string): string => (this.paths.add(path), path);
    return {
      kindOf: (path) => host.kindOf(note(path)),
      list: (path) => host.list(note(path)),
      readText: (path) => this.texts.set(path, host.readText(note(path))).get(path)!,
      readSheet: async (path, options) => {
        const sheet = await host.readSheet(note(path), options);
        if (options?.rows === undefined) this.texts.set(path, sheet.text);
        return sheet;
      },
      distinctValues: (path, column) => host.distinctValues(note(path), column),
      readHeader: (path, acquisition) => host.readHeader(note(path), acquisition),
      listAcquisitions: (path) => host.listAcquisitions(note(path)),
    };
  };
}
