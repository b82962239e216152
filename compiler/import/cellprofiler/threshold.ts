/** The Threshold module, whose settings the modules that identify objects also hold. */

import type { Text } from "../../../dsl/syntax.ts";
import { call, type Draft, type Picture } from "./draft.ts";
import type { Settings } from "./settings.ts";

const METHODS = {
  "Minimum Cross-Entropy": "cross_entropy",
  "Minimum cross entropy": "cross_entropy",
  "Otsu": "otsu",
  "Robust Background": "robust",
  "RobustBackground": "robust",
} as const;

/** An expression for a measurement of the whole image. */
export function imageMeasurement(draft: Draft, settings: Settings, index: number): string {
  const [, kind] = /^Threshold_(Final|Orig|Guide)Threshold_/.exec(settings.text(index)) ?? [];
  if (!kind) settings.unsupported(index, "only an earlier module's threshold can be used");
  const feature = draft.feature(settings.at(index), draft.imageFeatures);
  return call("threshold_of", [feature?.args.mask], { which: feature?.key });
}

/** How the threshold is chosen. In revision 10, three classes were always found on logarithms. */
function methodOf(settings: Settings, adaptive: boolean) {
  const method = adaptive
    ? settings.choice(16, { ...METHODS, Sauvola: "sauvola" })
    : settings.choice(1, METHODS);
  if (method === "robust") {
    return {
      method,
      trim: [settings.number(11), settings.number(12)],
      centre: settings.choice(13, { Mean: "mean", Median: "median", Mode: "mode" }),
      spread: settings.choice(14, {
        "Standard deviation": "sd",
        "Median absolute deviation": "mad",
      }),
      deviations: settings.number(15),
    };
  }
  if (method === "otsu" && settings.choice(7, { "Two classes": false, "Three classes": true })) {
    return {
      method: settings.choice(9, { Foreground: "otsu_low", Background: "otsu_high" }),
      log: settings.revision === 10 || settings.flag(8),
    };
  }
  return { method, log: method !== "sauvola" && settings.flag(8) };
}

interface Use {
  /** From the strategy on. */
  settings: Settings;
  image: Picture;
  /** Advanced settings are off: minimum cross-entropy, with a sigma of 1. */
  basic?: boolean;
}

/** The expression for the thresholded image, and whether the module reports a guide threshold. */
function foregroundOf(draft: Draft, { settings: given, image, basic }: Use) {
  given.expectRevision(10, 12);
  const settings = given.revision < 12 ? given.edited(8, { added: ["No"] }) : given;
  const adaptive = settings.choice(0, { Global: false, Adaptive: true });
  const way = adaptive ? undefined : settings.text(1);
  const smoothing = basic ? 1.3488 : settings.number(2);
  const options = way === "Manual" ? { level: settings.number(5), smoothing } : {
    ...way === "Measurement"
      ? { level: imageMeasurement(draft, settings, 6) }
      : basic
      ? {}
      : { ...methodOf(settings, adaptive), window: adaptive ? settings.number(10) : undefined },
    smoothing,
    factor: settings.number(3),
    bounds: settings.range(4),
  };
  return {
    value: call("foreground", [image.value], { ...options, within: image.within }),
    adaptive,
  };
}

function addFeatures(
  draft: Draft,
  name: Text,
  made: { mask: string; image: Picture; adaptive: boolean },
): void {
  const { mask, image } = made;
  const add = (column: string, key: string, args = {}) =>
    draft.imageFeatures.set(`Threshold_${column}_${name.text}`, {
      operation: "threshold_features",
      args: { mask, ...args },
      key,
      span: name.span,
    });
  add("FinalThreshold", "final");
  add("OrigThreshold", "original");
  if (made.adaptive) add("GuideThreshold", "guide");
  add("WeightedVariance", "weightedVariance", { image: image.value, within: image.within });
  add("SumOfEntropies", "sumOfEntropies", { image: image.value, within: image.within });
}

/** Defines the foreground in which the named objects are sought. `settings` start at their version. */
export function addForeground(draft: Draft, objects: Text, use: Use): string {
  const settings = use.settings.from(1, use.settings.number(0));
  const { value, adaptive } = foregroundOf(draft, { ...use, settings });
  const name = { text: `${objects.text}_foreground`, span: use.settings.at(1).span };
  const mask = draft.define("masks", { name, value });
  addFeatures(draft, objects, { mask, image: use.image, adaptive });
  return mask;
}

export function threshold(settings: Settings, draft: Draft): void {
  const image = draft.image(settings.at(0), { asGray: true });
  const { value, adaptive } = foregroundOf(draft, { settings: settings.from(2), image });
  const mask = draft.addImage(settings.at(1), { value, binary: true, within: image.within }).value;
  addFeatures(draft, settings.at(1), { mask, image, adaptive });
}
