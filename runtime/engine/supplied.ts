/** Samples that a script holds in memory, as a plan describes them. */

import type { Sample } from "../../compiler/plan/schema.ts";
import { InputError } from "../errors.ts";
import { sizeOf } from "../values.ts";
import type { SampleData } from "./options.ts";

/** A channel in memory has the empty text as its file. */
export function describeSamples(samples: readonly SampleData[]): Sample[] {
  return samples.map(({ name, group, pixelSize, channels }) => {
    const shape = Object.values(channels)[0]?.shape;
    for (const [channel, image] of Object.entries(channels)) {
      const where = `channel \`${channel}\` of sample \`${name}\``;
      if (
        !ArrayBuffer.isView(image.data) || ![2, 3].includes(image.shape?.length) ||
        image.data.length !== sizeOf(image.shape)
      ) {
        const hint =
          "give `{ shape: [rows, columns], data }` with a typed array of rows × columns pixels";
        throw new InputError(
          `${where} has the shape [${image.shape}] and ${image.data?.length} pixels`,
          hint,
        );
      }
      if (`${image.shape}` !== `${shape}`) {
        throw new InputError(
          `${where} has the shape [${image.shape}], but the first has [${shape}]`,
          "give all channels one shape",
        );
      }
    }
    const sources = Object.keys(channels).map((name, index) => ({ name, file: "", index }));
    return { name, group, pixelSize, shape: shape && [...shape], channels: sources };
  });
}
