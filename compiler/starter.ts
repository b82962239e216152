/** The first recipe for some images, written from what their headers say. */

import { isIdentifier, quoteName } from "../dsl/characters.ts";
import type { Compilation } from "./compilation.ts";
import { format } from "./format.ts";
import { shownShape } from "./plan/sample.ts";

/** Stains and metals that mark nuclei, the most telling first. */
const NUCLEAR = [
  /dapi|hoechst|dna|draq|sytox|to-?pro/i,
  /ir19[13]|19[13]ir|nuc/i,
  /histone|h3|h2b/i,
  /^gray$/,
];

function detector(volume: boolean): string {
  const shape = volume
    ? `object_type = ellipsoid
semi_minor_axis_rng = (2 px, 8 px) # the shortest radius, which lies along z
major_minor_ratio_rng = (1, 4)
third_minor_ratio_rng = (1, 4)
rc_angle_rng = (0, 0)
rd_angle_rng = (0, 0)`
    : `object_type = ellipse
semi_minor_axis_rng = (2 px, 30 px) # the shortest radius; a narrower range is faster and surer
major_minor_ratio_rng = (1, 2.5)`;
  return `${shape}
object_quality = bright_on_dark_edge # for dark nuclei: dark_on_bright_edge
min_quality = quality_min
prior_weight = 1 # prefer nuclei of the image's typical size
only_uncropped = false
seed = 1`;
}

/** `samples` is the text of the `[samples]` entries from which the compilation came. */
export function starterRecipe({ samples: found, channels }: Compilation, samples: string): string {
  const [{ shape = [], pixelSize }] = found;
  const free = (name: string): string => channels.includes(name) ? free(`${name}_2`) : name;
  const stain = NUCLEAR.flatMap((pattern) => channels.filter((name) => pattern.test(name)))[0] ??
    channels[0] ?? "image";
  const marker =
    channels.find((name) => name !== stain && !NUCLEAR.some((pattern) => pattern.test(name))) ??
      stain;
  const type = free(isIdentifier(marker) && marker !== "image" ? `${marker}_high` : "Bright");
  const [nuclei, bodies] = [free("nuclei"), free("bodies")];
  const line = (text: string): string => text.replace(/\s+/g, " ");
  const text = `# ${found.length} sample${found.length === 1 ? "" : "s"}; the first has ${
    shownShape(shape)
  } pixels.
# Channels: ${line(channels.join(", ")) || "image"}
# \`cellplan run\` gives tables and a report; \`cellplan tune\` lets you try values live.
[recipe]
version = 1

[params] # change one for a run with --set quality_min=0.6
quality_min = 0.5 # from 0 to 1: higher finds fewer, surer nuclei

[samples]
${samples}
# ${
    pixelSize
      ? `The files give ${
        Number(pixelSize.x.toPrecision(4))
      } um a pixel, so sizes may be written in um.`
      : "pixel_size = 0.5 um   lets you write sizes in um"
  }
# groups = groups.csv   with columns sample_name and comparison, compares groups

# With a StarDist model, use [segment ${nuclei}] with \`signal\` and \`model\` instead.
[detect ${nuclei}]
signal = ${quoteName(stain)}${channels.length > 1 ? " # the nuclear stain: check this guess" : ""}
${detector(shape.length === 3)}

[objects]
${bodies} = expand(${nuclei}, 2 px) # take in some cytoplasm

[cells] # position, shape and the mean of every channel go to cells.csv
objects = ${bodies}

[types] # the first rule that holds wins; gate() finds a threshold in each sample
${type} = ${quoteName(marker)} > gate(${quoteName(marker)})
`;
  return format({ path: "recipe", text }).text ?? text;
}
