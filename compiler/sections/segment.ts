/** `[segment NAME]`: StarDist, from a model or from the maps that one predicted. */

import { dirname, join, posix } from "node:path";
import { closest } from "../../dsl/suggest.ts";
import type { Entry, Section } from "../../dsl/syntax.ts";
import { attempt, shownPath } from "../inputs.ts";
import type { Lowering, SectionKind } from "../lowering.ts";
import {
  FUSION,
  MAP_FILES,
  PREPARATION,
  PRETRAINED,
  PRETRAINED_NAMES,
  SELECTION,
  SUPPRESSION,
} from "../operations/stardist.ts";
import {
  mapsMisfit,
  type ModelConfig,
  parseModelConfig,
  signalMisfit,
} from "../operations/stardist_config.ts";
import type { Parameter } from "../plan/operation.ts";
import type { Arg, PathRef, StepRef } from "../plan/schema.ts";

const SIGNAL: Parameter = {
  name: "signal",
  type: "image",
  list: true,
  optional: true,
  help: "An image for each channel of the model. The default is the only channel, or the colours.",
};

const MODEL: Parameter = {
  name: "model",
  type: "path",
  choices: PRETRAINED_NAMES,
  optional: true,
  help:
    "A model's folder, a zip of it, its `.h5` or `.onnx` file, or the name of a pretrained one.",
};

const KEYS: readonly Parameter[] = [
  SIGNAL,
  MODEL,
  ...PREPARATION,
  ...MAP_FILES.map((key) => ({ ...key, optional: true })),
  {
    name: "merge",
    type: "text",
    choices: ["nms", "fusion"],
    default: "nms",
    help:
      "Keep the best of overlapping stars, or fuse them into objects of any shape (StarDist OPP).",
  },
  ...SELECTION,
  ...SUPPRESSION,
  ...FUSION,
];

/** Every threshold from here up shares one run of the network. */
const FLOOR = 0.2;

/** A section whose keys were read. */
interface Segment {
  section: Section;
  lowering: Lowering;
  values: Record<string, Arg>;
  entry(key: string): Entry | undefined;
}

const pick = ({ values }: Segment, keys: readonly Parameter[]) =>
  Object.fromEntries(keys.map(({ name }) => [name, values[name]]));

const floorOf = ({ values }: Segment) => Math.min(FLOOR, values.prob_thresh as number ?? FLOOR);

/** The entries that give a value to one of these keys. */
function given({ values, entry }: Segment, keys: readonly Parameter[]): Entry[] {
  return keys.filter(({ name }) => name in values).flatMap(({ name }) => entry(name) ?? []);
}

/** What is known of the model before it is loaded, and the files beside one that is a single file. */
function inspectModel({ lowering, values, entry }: Segment) {
  const { host, problems } = lowering;
  const text = entry("model")!.value;
  if (typeof values.model === "string") {
    const { channels } = PRETRAINED[values.model as keyof typeof PRETRAINED];
    return { config: { dimensions: 2, channels } as const };
  }
  const path = lowering.locate(text), kind = host.kindOf(path);
  const near = !kind && closest(lowering.expand(text).text, PRETRAINED_NAMES);
  if (near) problems.note(text.span, `the nearest pretrained model is \`${near}\``);
  if (!kind || /\.zip$/i.test(path)) return {};
  const fail = (message: string, hint?: string) => problems.error(text.span, message, hint) ?? {};
  const isNetwork = (name: string) => /\.(h5|hdf5|onnx)$/i.test(name);
  const folder = kind === "folder" ? path : dirname(path), names = host.list(folder);
  const networks = (kind === "folder" ? names : [path]).filter(isNetwork);
  if (networks.length === 0) {
    return fail(
      `${shownPath(path)} ${
        kind === "folder" ? "holds" : "is"
      } no Keras weights (.h5) and no ONNX file`,
      "name the folder that StarDist trained into, a zip of it, or an ONNX file",
    );
  }
  const beside = names.filter((name) => kind === "file" && /^(config|thresholds)\.json$/.test(name))
    .map((name) => ({ $path: posix.join(posix.dirname((values.model as PathRef).$path), name) }));
  if (!names.includes("config.json")) {
    if (networks.every((name) => /\.onnx$/i.test(name))) return { beside };
    return fail(`${shownPath(folder)} has no config.json`, "copy the model's whole folder");
  }
  const file = join(folder, "config.json");
  try {
    return { beside, config: parseModelConfig(host.readText(file)) };
  } catch (error) {
    return fail(`${shownPath(file)} is not StarDist's: ${(error as Error).message}`);
  }
}

/** The signal when the section names none. */
function usualSignal({ section, lowering }: Segment, wanted = 1): Arg | undefined {
  const { channels, problems } = lowering;
  const names = channels.length === 1
    ? channels
    : wanted === 3
    ? ["red", "green", "blue"]
    : ["gray"];
  if (names.every((name) => channels.includes(name))) {
    return lowering.value({
      text: names.map((name) => `\`${name}\``).join(", "),
      span: section.span,
    }, SIGNAL);
  }
  const hint = `add \`signal = ${channels[0] ?? "CHANNEL"}\``;
  return problems.error(section.span, "`[segment]` needs `signal` to run a model", hint);
}

function checkPreparation(
  { lowering, values, entry }: Segment,
  facts: { channels: number; axes?: number },
) {
  const check = (key: string, wanted: string, holds: (list: number[]) => boolean) => {
    if (!entry(key) || !values[key] || holds(values[key] as number[])) return;
    lowering.problems.error(entry(key)!.value.span, `\`${key}\` takes ${wanted}`);
  };
  const rising = (list: number[]) => list.every((value, i) => i % 2 === 0 || value > list[i - 1]);
  check("percentiles", "two numbers, the lower first", (list) => list.length === 2 && rising(list));
  check(
    "bounds",
    "a lower and a higher value, once or for each channel",
    (list) => [2, 2 * facts.channels].includes(list.length) && rising(list),
  );
  for (const key of ["scale", "n_tiles"]) {
    const { axes } = facts;
    check(
      key,
      `one number, or one for each of ${axes ?? "2 or 3"} axes`,
      ({ length }) => length === 1 || (axes ? length === axes : length <= 3),
    );
  }
}

function fromModel(segment: Segment): StepRef | undefined {
  const { lowering, values, entry } = segment;
  const { config, beside }: {
    config?: Pick<ModelConfig, "dimensions" | "channels">;
    beside?: PathRef[];
  } = inspectModel(segment);
  const signal = (values.signal ??= usualSignal(segment, config?.channels) ?? null) as Arg[] | null;
  if (!signal) return;
  checkPreparation(segment, { channels: signal.length, axes: config?.dimensions });
  // An expression may have projected a stack, so only channels are known to have the samples' shape.
  const written = entry("signal")?.value;
  const raw = !written ||
    lowering.items(written).every(({ text }) => lowering.channels.includes(text));
  const shapes = raw ? lowering.samples.map(({ shape }) => shape) : [];
  const misfit = config && [...shapes, undefined]
    .map((shape) => signalMisfit(config, { shape, channels: signal.length })).find(Boolean);
  if (misfit) {
    return lowering.problems.error(
      (written ?? entry("model")!.value).span,
      misfit.message,
      misfit.hint,
    );
  }
  const source = typeof values.model === "string"
    ? { pretrained: values.model }
    : { model: values.model, beside };
  return lowering.step("predict_stars", {
    signal,
    ...source,
    ...pick(segment, PREPARATION),
    floor: floorOf(segment),
  });
}

function fromMaps(segment: Segment): StepRef {
  const { lowering, values, entry } = segment;
  const { host, problems } = lowering;
  const texts = [entry("prob")!.value, entry("dist")!.value];
  lowering.later(async () => {
    for (const { name } of lowering.samples) {
      const paths = texts.map((text) => lowering.locate(text).replaceAll("{sample}", name));
      if (!paths.every((path) => /\.npy$/i.test(path) && host.kindOf(path))) continue;
      const [prob, dist] = await Promise.all(
        paths.map(async (path, i) =>
          (await attempt(problems, texts[i].span, () => host.readHeader(path)))?.storedShape
        ),
      );
      const misfit = prob && dist && mapsMisfit({ prob, dist }, values);
      if (misfit) return problems.error(texts[0].span, misfit.message, misfit.hint);
    }
  });
  return lowering.step("read_stars", { ...pick(segment, MAP_FILES), floor: floorOf(segment) });
}

/** The step that gives the stars, from whichever source the section names. */
function lowerSource(segment: Segment): StepRef | undefined {
  const { section, lowering: { problems }, values } = segment;
  const strays = given(segment, values.model ? MAP_FILES : [SIGNAL, ...PREPARATION]);
  if (!values.model && !(values.prob && values.dist)) {
    const lacking = values.prob
      ? "`dist`"
      : values.dist
      ? "`prob`"
      : "`model`, or `prob` and `dist`";
    return problems.error(
      section.span,
      `\`[segment]\` needs ${lacking}`,
      "add the key with its path",
    );
  }
  for (const { key } of strays) {
    problems.error(
      key.span,
      `\`${key.text}\` is for ${values.model ? "maps from files" : "a model"}, but this section ` +
        (values.model ? "runs a model" : "reads maps from files"),
      "delete it",
    );
  }
  return values.model ? fromModel(segment) : fromMaps(segment);
}

/**
 * Its product has the parts `objects`, `table`, `candidates` (the stars before merging), `merge`
 * and, with a model, `signal`: a list of images.
 */
export const segment: SectionKind = {
  kind: "segment",
  help: "Finds objects with a StarDist model, or from the maps that one predicted.",
  named: "required",
  defines: "objects",
  keys: KEYS,
  lower(section, lowering) {
    const values = lowering.read(section, KEYS);
    if (!values || !section.name) return;
    const entry = (name: string) => section.entries.find(({ key }) => key.text === name);
    const segment = { section, lowering, values, entry };
    const candidates = lowerSource(segment);
    if (!candidates) return;

    const { merge, signal, show_overlaps } = values, name = section.name.text;
    const [operation, own, other] = merge === "nms"
      ? ["suppress_stars", SUPPRESSION, FUSION]
      : ["fuse_stars", FUSION, SUPPRESSION];
    // Only a warning, so that `--set` can switch the merge.
    for (const { key } of given(segment, other)) {
      lowering.problems.warning(
        key.span,
        `\`${key.text}\` has no effect with \`merge = ${merge}\``,
      );
    }
    if (merge === "fusion" && show_overlaps && values.respect_probs) {
      lowering.problems.warning(
        entry("respect_probs")!.key.span,
        "`respect_probs` has no effect with `show_overlaps`",
      );
    }
    const objects = lowering.step(operation, {
      candidates,
      ...pick(segment, [...SELECTION, ...own]),
    });
    if (merge === "fusion" && show_overlaps) {
      lowering.step("write_star_overlaps", { name, objects });
    }
    const table = lowering.step("object_table", { objects });
    lowering.table(name, table);
    const parts = { objects, table, candidates, merge, ...signal ? { signal } : {} };
    lowering.products.push({ kind: "segment", name, parts });
    return objects;
  },
};
