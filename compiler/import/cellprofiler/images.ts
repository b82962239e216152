/** The modules that make images. */

import { call, type Draft, intersection, type Picture } from "./draft.ts";
import type { Settings } from "./settings.ts";
import { imageMeasurement } from "./threshold.ts";

export function colorToGray(settings: Settings, draft: Draft): void {
  settings.expectRevision(3, 4);
  const name = settings.text(0);
  const channels = draft.inputs.names.includes(name) ? draft.inputs.channels(name) : 0;
  if (channels < 2 && !draft.blind) {
    settings.refuse(0, { problem: "which is not a colour image from LoadData" });
  }
  const channel = (index: number) => {
    if (index >= 0 && !(index >= channels) || draft.blind) return draft.inputs.load(name, index);
    settings.refuse(0, { problem: `which has ${channels} channels, and no channel ${index + 1}` });
  };
  const model = settings.choice(2, { RGB: "rgb", HSV: "hsv", Channels: "listed" });
  // Revision 3 wrote a channel as `Red: 1`.
  const listed = Array.from(
    { length: model === "listed" ? settings.count(19) : 0 },
    (_, k) => 20 + 3 * k,
  )
    .map((at) => ({ at, value: channel(Number(/\d+$/.exec(settings.text(at))?.[0] ?? 0) - 1) }));
  if (settings.choice(1, { Combine: true, Split: false })) {
    const parts = model === "listed"
      ? listed.map(({ at, value }) => ({ value, weight: settings.number(at + 1) }))
      : [0, 1, 2].map((k) => ({ value: channel(k), weight: settings.number(4 + k) }));
    const weights = parts.some(({ weight }) => weight !== 1)
      ? parts.map(({ weight }) => weight)
      : undefined;
    draft.addImage(settings.at(3), {
      value: call("gray_mix", [parts.map(({ value }) => value)], { weights }),
    });
    return;
  }
  for (const { at, value } of listed) draft.addImage(settings.at(at + 2), { value });
  if (model === "listed") return;
  ["hue", "saturation", "value"].forEach((part, k) => {
    const at = (model === "rgb" ? 7 : 13) + 2 * k;
    if (!settings.flag(at)) return;
    const value = model === "rgb" ? channel(k) : call("hsv", [0, 1, 2].map(channel), { part });
    draft.addImage(settings.at(at + 1), { value });
  });
}

export function maskImage(settings: Settings, draft: Draft): void {
  settings.expectRevision(3, 3);
  const image = draft.image(settings.at(0));
  let mask: string;
  if (settings.choice(2, { Objects: true, Image: false })) {
    mask = `mask(${draft.objects(settings.at(3)).value})`;
  } else {
    const { value, binary } = draft.image(settings.at(4), { asGray: true });
    mask = binary ? value : `${value} > 0.5`;
  }
  const within = intersection([image.within, settings.flag(5) ? `!${mask}` : mask]);
  const value = image.binary ? `${image.value} & ${within}` : call("masked", [image.value, within]);
  draft.addImage(settings.at(1), { value, binary: image.binary, within });
}

const ARITHMETIC = {
  "Add": "add",
  "Subtract": "subtract",
  "Absolute Difference": "difference",
  "Multiply": "multiply",
  "Divide": "divide",
  "Average": "average",
  "Minimum": "min",
  "Maximum": "max",
  "Standard Deviation": "sd",
  "Invert": "invert",
  "Log transform (base 2)": "log2_plus_1",
  "Log transform (legacy)": "log2",
  "None": "none",
  "And": "and",
  "Or": "or",
  "Not": "not",
  "Equals": "equals",
} as const;

type Arithmetic = typeof ARITHMETIC[keyof typeof ARITHMETIC];

/** What an operation does to truth values. */
const LOGIC: Partial<Record<Arithmetic, (masks: string[]) => string>> = {
  and: (masks) => masks.join(" & "),
  or: (masks) => masks.join(" | "),
  not: ([mask]) => `!${mask}`,
  none: ([mask]) => mask,
  subtract: (masks) => masks.join(" & !"),
  difference: (masks) => masks.reduce((a, b) => `(${a} & !${b} | ${b} & !${a})`),
};
LOGIC.multiply = LOGIC.min = LOGIC.and;
LOGIC.add = LOGIC.average = LOGIC.max = LOGIC.or;
LOGIC.invert = LOGIC.not;

function operandsOf(
  settings: Settings,
  draft: Draft,
  how: Arithmetic,
): (Picture & { weight: number })[] {
  const single = ["invert", "log2", "log2_plus_1", "none", "not"].includes(how);
  const starts = Array.from(
    { length: single ? 1 : Math.max(2, settings.length - 9 >> 2) },
    (_, k) => 9 + 4 * k,
  );
  const isImage = (at: number) => settings.choice(at, { Image: true, Measurement: false });
  const first = starts.find(isImage) ??
    settings.refuse(9, { problem: "and no operand is an image" });
  return starts.map((at) => {
    const weight = settings.number(at + 2);
    if (isImage(at)) return { ...draft.image(settings.at(at + 1)), weight };
    const { value } = draft.image(settings.at(first + 1));
    return { value: `0 * ${value} + ${imageMeasurement(draft, settings, at + 3)}`, weight };
  });
}

export function imageMath(given: Settings, draft: Draft): void {
  given.expectRevision(4, 5);
  const settings = given.revision === 4 ? given.edited(6, { added: ["Yes"] }) : given;
  const how = settings.choice(0, ARITHMETIC);
  const operands = operandsOf(settings, draft, how);
  const values = operands.map(({ value }) => value);
  const zeroed = settings.flag(7) ? undefined : intersection(operands.map(({ within }) => within));
  const within = zeroed ?? operands[0].within;
  const weights = operands.some(({ weight }) => weight !== 1)
    ? operands.map(({ weight }) => weight)
    : undefined;
  const [power, gain, offset] = [1, 2, 3].map((index) => settings.number(index));
  const plain = !weights && power === 1 && gain === 1 && offset === 0;
  const logical = ["and", "or", "not", "equals"].includes(how) ||
    plain && how in LOGIC && operands.every(({ binary }) => binary);
  if (logical) {
    const truths = operands.map(({ value, binary }) => binary ? value : `(${value} != 0)`);
    const rule = LOGIC[how]?.(truths) ??
      values.slice(1).map((value) => `${values[0]} == ${value}`).join(" & ");
    draft.addImage(settings.at(8), {
      value: zeroed ? `(${rule}) & ${zeroed}` : rule,
      binary: true,
      within,
    });
    return;
  }
  const value = call("combine", [values], {
    how: how === "none" ? undefined : how,
    weights,
    power,
    gain,
    offset,
    clip: ["none", "low", "high", "both"][+settings.flag(4) + 2 * +settings.flag(5)],
    keep_nan: !settings.flag(6),
    within: zeroed,
  });
  draft.addImage(settings.at(8), { value, within });
}

/** The range that RescaleIntensity starts from; an end that is left out is the image's own. */
function sourceRange(settings: Settings, { image, draft }: { image: string; draft: Draft }) {
  const [low, high] = [["Minimum", "min"], ["Maximum", "max"]].map(([word, which], k) =>
    settings.choice<() => number | string | undefined>(3 + k, {
      "Custom": () =>
        settings.text(4 - k) === "Custom" ? settings.range(7)[k] : settings.number(5 + k),
      [`${word} for each image`]: () => undefined,
      [`${word} of all images`]: () => {
        if (draft.inputs.grouped) settings.unsupported(3 + k, "it needs LoadData without grouping");
        return call("study_extreme", [image, `"${which}"`]);
      },
    })()
  );
  return { low, high };
}

export function rescaleIntensity(settings: Settings, draft: Draft): void {
  settings.expectRevision(3, 3);
  const { value: image, within } = draft.image(settings.at(0));
  const stretch = (options = {}) => call("stretch", [image], { ...options, within });
  const divide = (divisor: string | number, options = {}) =>
    call("divide_by", [image, divisor], options);
  const value = settings.choice(2, {
    "Stretch each image to use the full intensity range": () => stretch(),
    "Choose specific values to be reset to the full intensity range": () =>
      stretch(sourceRange(settings, { image, draft })),
    "Choose specific values to be reset to a custom range": () =>
      stretch({ ...sourceRange(settings, { image, draft }), to: settings.range(8) }),
    "Divide by the image's minimum": () => divide('"min"', { within }),
    "Divide by the image's maximum": () => divide('"max"', { within }),
    "Divide each image by the same value": () => divide(settings.number(10)),
    "Divide each image by a previously calculated value": () =>
      divide(imageMeasurement(draft, settings, 11)),
    "Match the image's maximum to another image's maximum": () => {
      const other = draft.image(settings.at(9));
      return divide('"max"', {
        gain: call("percentile", [other.value, 100], { within: other.within }),
        within,
      });
    },
  })();
  draft.addImage(settings.at(1), { value, within });
}

export function smooth(settings: Settings, draft: Draft): void {
  settings.expectRevision(2, 2);
  const { value: image, within } = draft.image(settings.at(0), { asGray: true });
  let method: string = settings.choice(2, {
    "Gaussian Filter": "gaussian",
    "Median Filter": "median",
    "Circular Average Filter": "disc",
    "Smooth Keeping Edges": "edges",
    "Smooth to Average": "mean",
    "Fit Polynomial": "quadratic",
  });
  const local = method !== "mean" && method !== "quadratic";
  if (method === "quadratic" && !settings.flag(6)) method = "quadratic_unclipped";
  const contrast = method === "edges" ? settings.number(5) : undefined;
  const diameter = local && !settings.flag(3) ? settings.number(4) : undefined;
  draft.addImage(settings.at(1), {
    value: call("blur", [image], { diameter, method, contrast, within }),
    within,
  });
}

/** A module with one number beside its input and output, lowered to the named function. */
export function filterModule(name: string) {
  return (settings: Settings, draft: Draft): void => {
    settings.expectRevision(1, 1);
    const { value, within } = draft.image(settings.at(0));
    draft.addImage(settings.at(1), { value: call(name, [value, settings.number(2)]), within });
  };
}

export function convertObjectsToImage(settings: Settings, draft: Draft): void {
  settings.expectRevision(1, 1);
  const { value: objects, within } = draft.objects(settings.at(0));
  const picture = settings.choice<Picture>(2, {
    "uint16": { value: call("label_image", [objects]), labels: objects },
    "Grayscale": { value: call("label_image", [objects], { scaled: true }) },
    "Binary (black & white)": { value: `mask(${objects})`, binary: true },
  });
  draft.nameImage(settings.at(1), { ...picture, within });
}
