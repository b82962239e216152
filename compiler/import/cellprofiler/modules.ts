/** The modules that are read, and the pass over them. */

import type { Problems } from "../../../dsl/diagnostic.ts";
import type { Source } from "../../../dsl/source.ts";
import type { Draft } from "./draft.ts";
import { exportToSpreadsheet } from "./export.ts";
import * as images from "./images.ts";
import { measureObjectIntensity, measureObjectSizeShape } from "./measure.ts";
import * as objects from "./objects.ts";
import type { Module } from "./parse.ts";
import { saveImages } from "./save.ts";
import { Refusal, Settings } from "./settings.ts";
import { threshold } from "./threshold.ts";

const MODULES = new Map<string, (settings: Settings, draft: Draft) => void>(Object.entries({
  ColorToGray: images.colorToGray,
  ConvertObjectsToImage: images.convertObjectsToImage,
  ExpandOrShrinkObjects: objects.expandOrShrinkObjects,
  ExportToSpreadsheet: exportToSpreadsheet,
  FilterObjects: objects.filterObjects,
  GaussianFilter: images.filterModule("gaussian_filter"),
  IdentifyPrimaryObjects: objects.identifyPrimaryObjects,
  IdentifySecondaryObjects: objects.identifySecondaryObjects,
  IdentifyTertiaryObjects: objects.identifyTertiaryObjects,
  ImageMath: images.imageMath,
  MaskImage: images.maskImage,
  MeasureObjectIntensity: measureObjectIntensity,
  MeasureObjectSizeShape: measureObjectSizeShape,
  MedianFilter: images.filterModule("median_square"),
  RescaleIntensity: images.rescaleIntensity,
  SaveImages: saveImages,
  Smooth: images.smooth,
  Threshold: threshold,
}));

const PROJECT_INPUTS = ["Images", "Metadata", "NamesAndTypes", "Groups"];

/** Reports a refusal; any other fault is a bug, and is thrown on. */
export function report(fault: unknown, problems: Problems): undefined {
  if (!(fault instanceof Refusal)) throw fault;
  return problems.error(fault.span, fault.message, fault.hint);
}

/** The settings of the pipeline's one LoadData module. */
export function loadDataOf(modules: readonly Module[], source: Source): Settings {
  const [first, second] = modules.filter(({ name }) => name.text === "LoadData");
  if (second) {
    throw new Refusal(second.name.span, {
      message: "cellplan reads only one LoadData module",
      hint: "join the data files",
    });
  }
  if (!first) {
    throw new Refusal(modules[0]?.name.span ?? { source, offset: 0, length: 0 }, {
      message: "the pipeline has no LoadData module",
      hint: "add it in CellProfiler, which then drops Images, Metadata, NamesAndTypes and Groups",
    });
  }
  const settings = new Settings(first);
  settings.expectRevision(6, 6);
  if (!settings.flag(2)) settings.unsupported(2, "the images must come from the data file");
  return settings;
}

/** Adds every module but LoadData to the draft, and reports each one that cannot be added. */
export function lowerModules(modules: readonly Module[], draft: Draft): void {
  for (const module of modules) {
    const { text, span } = module.name;
    if (text === "LoadData") continue;
    try {
      const lower = MODULES.get(text);
      if (lower) {
        lower(new Settings(module), draft);
        continue;
      }
      const hint = PROJECT_INPUTS.includes(text)
        ? "list the images in a data file, and read that with LoadData"
        : "if no later module needs it, set `enabled:False` on this line";
      throw new Refusal(span, { message: `cellplan does not support the module ${text}`, hint });
    } catch (fault) {
      report(fault, draft.problems);
      draft.blind = true;
    }
  }
}
