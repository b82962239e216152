/** A StarDist model's JSON files and what fits them, for both the compiler and the runtime. */

/** A kind of 3D rays and its arguments, as in a config's `rays_json`. */
export interface RaysRecord {
  /** StarDist's class, as `Rays_GoldenSpiral`. */
  name: string;
  /** The arguments of that class. */
  kwargs: Record<string, unknown>;
}

/** What a config says of a network. Lists have a value an axis, slowest first. */
export interface ModelConfig {
  /** Whether it takes planes or volumes. */
  dimensions: 2 | 3;
  /** Input channels. */
  channels: number;
  /** Distances predicted at each point. */
  rays: number;
  /** Their directions in 3D. */
  raysRecord?: RaysRecord;
  /** Image pixels for each pixel of the maps. */
  grid: number[];
  /** Object classes, without the background; 0 if it does not classify. */
  classes: number;
  /** The architecture. */
  backbone: "unet" | "resnet";
  /** Levels of the U-Net, or blocks of the ResNet. */
  depth: number;
  /** The size of a convolution. */
  kernel: number[];
  /** Filters of the first convolutions. */
  filters: number;
  /** Filters grow by this factor at each level of the U-Net. */
  expansion: number;
  /** Convolutions in a level or block. */
  convolutions: number;
  /** Pooling between levels of the U-Net. */
  pool: number[];
  /** Keras's name of the activation. */
  activation: string;
  /** That of the U-Net's last layer. */
  lastActivation: string;
  /** Batch normalisation follows the backbone's convolutions. */
  batchNorm: boolean;
  /** Filters of the layer after the backbone; 0 if there is none. */
  features: number;
}

const isCount = (value: unknown, least: number): boolean =>
  Number.isInteger(value) && (value as number) >= least && (value as number) <= 65536;

/** Reads a config; a key that it lacks has StarDist's default. Throws with the key at fault. */
export function parseModelConfig(text: string): ModelConfig {
  // Python writes these three words, which are not JSON.
  const json = JSON.parse(text.replace(/(?<=[:,[]\s*)(NaN|-?Infinity)\b/g, "null"));
  if (json?.n_rays === undefined) throw new Error("it has no `n_rays`");
  const read = <Value>(key: string, usual: Value, [holds, wanted]: Rule): Value => {
    const value = json[key] ?? usual;
    if (holds(value)) return value;
    throw new Error(`\`${key}\` is ${JSON.stringify(value)}, and should be ${wanted}`);
  };
  type Rule = [holds: (value: unknown) => boolean, wanted: string];
  const from = (least: number): Rule => [(v) => isCount(v, least), `a whole number from ${least}`];
  const oneOf = (...all: unknown[]): Rule => [(v) => all.includes(v), all.join(" or ")];
  const name: Rule = [(value) => typeof value === "string", "a name"];

  const dimensions = read<2 | 3>("n_dim", json.rays_json ? 3 : 2, oneOf(2, 3));
  const perAxis = (key: string, usual: number, holds = (size: number) => isCount(size, 1)) =>
    read<number[]>(key, Array(dimensions).fill(usual), [
      (value) => Array.isArray(value) && value.length === dimensions && value.every(holds),
      `${dimensions} ${key === "grid" ? "powers of two" : "whole numbers"}`,
    ]);
  const backbone = read<"unet" | "resnet">("backbone", "unet", oneOf("unet", "resnet"));
  const unet = backbone === "unet";
  const rays = read("n_rays", 0, from(dimensions + 1));
  const activation = read(`${backbone}_activation`, "relu", name);
  return {
    dimensions,
    channels: read("n_channel_in", 1, from(1)),
    rays,
    raysRecord: dimensions === 2 ? undefined : json.rays_json ??
      { name: "Rays_GoldenSpiral", kwargs: { n: rays, anisotropy: json.anisotropy } },
    grid: perAxis("grid", 1, (size) => isCount(size, 1) && (size & size - 1) === 0),
    classes: read("n_classes", 0, from(0)),
    backbone,
    depth: unet
      ? read("unet_n_depth", dimensions === 2 ? 3 : 2, from(0))
      : read("resnet_n_blocks", 4, from(0)),
    kernel: perAxis(`${backbone}_kernel_size`, 3),
    filters: read(`${backbone}_n_filter_base`, 32, from(1)),
    expansion: read("unet_expansion", 2, [(value) => Number(value) > 0, "above 0"]),
    convolutions: unet
      ? read("unet_n_conv_per_depth", 2, from(1))
      : read("resnet_n_conv_per_block", 3, from(2)),
    pool: perAxis("unet_pool", 2),
    activation,
    lastActivation: json.unet_last_activation === null
      ? activation
      : read("unet_last_activation", "relu", name),
    batchNorm: Boolean(json[`${backbone}_batch_norm`]),
    features: read(`net_conv_after_${backbone}`, 128, from(0)),
  };
}

/** The thresholds of a model, for candidates and for overlaps. */
export interface Thresholds {
  /** A pixel is a candidate above this probability. */
  prob: number;
  /** A candidate is suppressed above this overlap. */
  nms: number;
}

/** Reads a `thresholds.json`. As in StarDist, a missing or impossible value gives the default. */
export function parseThresholds(text = "{}"): Thresholds {
  const json = JSON.parse(text);
  const share = (value: unknown, usual: number) =>
    typeof value === "number" && value > 0 && value < 1 ? value : usual;
  return { prob: share(json?.prob, 0.5), nms: share(json?.nms, 0.4) };
}

/** A fault and its fix. */
export interface Misfit {
  message: string;
  hint: string;
}

/** Why a model cannot take a signal of this kind, with the fix; nothing if it can. */
export function signalMisfit(
  model: Pick<ModelConfig, "dimensions" | "channels">,
  signal: { shape?: readonly number[]; channels: number },
): Misfit | undefined {
  const { shape, channels } = signal;
  if (shape && shape.length !== model.dimensions) {
    return {
      message: `the model is ${model.dimensions}D, but the image is ${shape.length}D ` +
        `(${shape.join(" × ")})`,
      hint: model.dimensions === 2
        ? "use a 3D model, or project the stack to one plane first"
        : "use a 2D model, or give a stack of planes",
    };
  }
  if (channels === model.channels) return undefined;
  const count = (n: number) => `${n} channel${n === 1 ? "" : "s"}`;
  return {
    message: `the model takes ${count(model.channels)}, but the signal has ${count(channels)}`,
    hint: model.channels === 3
      ? "list three images, as in `signal = red, green, blue`"
      : `give \`signal\` ${model.channels === 1 ? "one image" : `${model.channels} images`}`,
  };
}

/** Why arrays of these shapes cannot be the maps of one image, with the fix; nothing if they can. */
export function mapsMisfit(
  maps: { prob: readonly number[]; dist: readonly number[] },
  { grid, anisotropy }: { grid?: readonly number[]; anisotropy?: readonly number[] },
): Misfit | undefined {
  const { prob, dist } = maps;
  const extend = (short: readonly number[], long: readonly number[]) =>
    (short.length === 2 || short.length === 3) && `${short}` === `${long.slice(0, -1)}`;
  const shapes = `prob is ${prob.join(" × ")} and dist is ${dist.join(" × ")}`;
  if (extend(dist, prob)) {
    return { message: `prob and dist are swapped: ${shapes}`, hint: "exchange the two" };
  }
  if (!extend(prob, dist) || dist.at(-1)! <= prob.length) {
    return {
      message: `prob and dist do not belong together: ${shapes}`,
      hint: `${prob}` === `${dist.slice(1)}`
        ? "move the axis of rays from first to last"
        : "prob has 2 or 3 axes; dist has the same, then one of at least 3 rays (4 in 3D)",
    };
  }
  const has = `the maps are ${prob.length}D, but`;
  if (grid && (grid.length !== prob.length || !grid.every((step) => isCount(step, 1)))) {
    return {
      message: `${has} the grid is ${grid.join(", ")}`,
      hint: `give ${prob.length} whole numbers`,
    };
  }
  if (anisotropy && (prob.length !== 3 || anisotropy.length !== 3)) {
    const hint = "only 3D rays have one: three numbers, for z, y and x";
    return { message: `${has} the anisotropy is ${anisotropy.join(", ")}`, hint };
  }
}
