/** The SaveImages module, and the folders and names of output files. */

import type { Span } from "../../../dsl/source.ts";
import type { Text } from "../../../dsl/syntax.ts";
import { call, type Draft, type Picture } from "./draft.ts";
import type { Settings } from "./settings.ts";

export interface SavedImage {
  span: Span;
  /** The pipeline's name for the image. */
  name: string;
  /** Under the output folder, with `/` between its parts. Like `fileName`, it may hold tags. */
  folder: string;
  /**
   * `\g<NAME>` stands for a sample's metadata, `\g<file:IMAGE>` for the name of an image's file
   * without its extension, and `\g<number:DIGITS>` for the image number.
   */
  fileName: string;
  /** An expression for the pixels as they are stored. */
  pixels: Text;
  /** The objects, if it is their label image. */
  objects?: Text;
  format: "tiff" | "png" | "npy";
  compress: boolean;
  /** Which images of a group are saved. */
  when: "every" | "first" | "last";
  /** The file's name is a column of the image table. */
  recorded: boolean;
}

/** Replaces each `\g<tag>` that has a value. */
export function fillMetadata(pattern: string, values: Readonly<Record<string, string>>): string {
  return pattern.replace(
    /\\g<([^>]*)>/g,
    (whole, tag) => Object.hasOwn(values, tag) ? values[tag] : whole,
  );
}

/** The folder that a setting names, under the output folder. Any other place becomes that folder. */
export function outputFolder(
  settings: Settings,
  { index, draft }: { index: number; draft: Draft },
): string {
  const [place, folder = ""] = settings.text(index).split("|");
  if (place === "Default Output Folder sub-folder") return folder.replace(/\\(?!g<)/g, "/");
  if (place !== "Default Output Folder") {
    const message = `${settings.module.text} writes to the output folder, not to \`${
      settings.text(index)
    }\``;
    draft.problems.warning(settings.at(index).span, message, "choose the folder with `--out`");
  }
  return "";
}

/** `bits` is 8 or 16, or nothing for floats. */
function storedPixels({ value, labels }: Picture, bits?: number): string {
  if (!bits) return call("unit_scale", [value], { full_scale: 1 });
  return labels ? call("label_image", [labels], { bits }) : `quantize(${value}, bits = ${bits})`;
}

function stemOf(settings: Settings): string {
  return settings.choice(2, {
    "Single name": () => settings.text(4),
    "Sequential numbers": () => `${settings.text(4)}\\g<number:${settings.number(5)}>`,
    "From image filename": () =>
      `\\g<file:${settings.text(3)}>${settings.flag(6) ? settings.text(7) : ""}`,
  })();
}

export function saveImages(settings: Settings, draft: Draft): void {
  settings.expectRevision(13, 16);
  const { span } = settings.at(1);
  const image = draft.image(settings.at(1));
  const isMask = settings.choice(0, { Image: false, Mask: true });
  const picture = isMask ? { value: image.within ?? `${image.value} > -Inf`, binary: true } : image;
  const format = settings.choice(8, { tiff: "tiff", png: "png", npy: "npy" });
  const own = picture.binary ? 8 : picture.labels ? 16 : undefined;
  const bits = format === "npy"
    ? picture.labels ? 16 : undefined
    : format === "png" || isMask
    ? 8
    : settings.choice(10, {
      "8-bit integer": 8,
      "16-bit integer": 16,
      "32-bit floating point": undefined,
      "No conversion": own,
    });
  if (settings.flag(14)) settings.unsupported(14, "name the folder with metadata instead");
  draft.saved.push({
    span: settings.module.span,
    name: settings.text(1),
    folder: outputFolder(settings, { index: 9, draft }),
    fileName: `${stemOf(settings)}.${format}`,
    pixels: { text: storedPixels(picture, bits), span },
    objects: picture.labels ? { text: picture.labels, span } : undefined,
    format,
    compress: settings.length > 17 && settings.flag(17),
    when: settings.choice(12, {
      "Every cycle": "every",
      "First cycle": "first",
      "Last cycle": "last",
    }),
    recorded: settings.flag(13),
  });
}
