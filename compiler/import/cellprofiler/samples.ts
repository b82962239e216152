/** LoadData's images as the samples and channels of a recipe. */

import { dirname, relative, sep } from "node:path";
import { quoteName } from "../../../dsl/characters.ts";
import type { Section } from "../../../dsl/syntax.ts";
import { type ImageSet, type Stored, typeScale } from "./data_file.ts";
import { call, type Inputs, sectionOf } from "./draft.ts";
import type { Settings } from "./settings.ts";

/** A frame is one page of a file, though a page may be in colour. */
function channelCount({ header, frame }: Stored): number {
  return header && (header.rgb || frame === undefined) ? header.channels.length : 1;
}

/** A sample gets only the channels that the pipeline loads. */
export class LoadedImages implements Inputs {
  readonly names: readonly string[];
  readonly grouped: boolean;
  readonly #sets: readonly ImageSet[];
  readonly #settings: Settings;
  readonly #used = new Map<string, { name: string; channel?: number }>();

  constructor(sets: readonly ImageSet[], settings: Settings) {
    this.names = [...sets[0].images.keys()];
    this.grouped = sets.some(({ facts }) => facts.get("Group_Number") !== "1");
    this.#sets = sets;
    this.#settings = settings;
  }

  channels(name: string): number {
    const counts = this.#stored(name).filter(({ header }) => header).map(channelCount);
    return counts.length > 0 ? counts.reduce((a, b) => Math.max(a, b)) : NaN;
  }

  load(name: string, channel?: number): string {
    const key = `${name}_raw${channel === undefined ? "" : channel + 1}`;
    this.#used.set(key, { name, channel });
    const headers = this.#stored(name).flatMap(({ header }) => header ?? []);
    if (!this.#settings.flag(8)) {
      const signed = headers.some(({ dtype }) => dtype.startsWith("int"));
      return call("unit_scale", [quoteName(key)], { shift_signed: signed });
    }
    const scales = new Set(headers.map((header) => header.maxSample ?? typeScale(header)));
    const stated = headers.some((header) =>
      header.maxSample && header.maxSample !== typeScale(header)
    );
    if (stated && scales.size > 1) {
      this.#settings.refuse(8, {
        problem: `but the files of \`${name}\` differ in their MaxSampleValue`,
        hint: "set it to `No`, which scales them all by their pixel type",
      });
    }
    return call("unit_scale", [quoteName(key)], {
      full_scale: stated ? [...scales][0] : undefined,
    });
  }

  /** A `[sample]` section for each set, after a `[samples]` section if some file is a stack. */
  get sections(): Section[] {
    const sections = this.#sets.map(({ name, span, images }): Section => ({
      kind: { text: "sample", span },
      name: { text: name, span },
      span,
      entries: [...this.#used].flatMap(([key, use]) => {
        const stored = images.get(use.name);
        if (!stored) return [];
        const { path, span, frame = 0, header } = stored;
        const page = header?.rgb ? use.channel ?? "gray" : use.channel ?? frame;
        const single = page === 0 && header?.channels.length === 1;
        const near = relative(dirname(span.source.path), path).replaceAll(sep, "/");
        const file = /[#;,{@]/.test(near) ? `"${near}"` : near;
        const text = single ? file : `${file} @ ${page === "gray" ? page : page + 1}`;
        return [{ key: { text: key, span }, value: { text, span } }];
      }),
    }));
    const stacked = this.names.some((name) =>
      this.#stored(name).some(({ header }) => header?.shape.length === 3)
    );
    if (!stacked) return sections;
    const { span } = this.#settings.module;
    return [sectionOf("samples", { span, entries: [["planes", "channels"]] }), ...sections];
  }

  #stored(name: string): Stored[] {
    return this.#sets.flatMap(({ images }) => images.get(name) ?? []);
  }
}
