/** `report.html`: what its viewer shows in the room that each sample has, and its plots and tables. */

import type { Compilation } from "../compilation.ts";
import type { SimpliProduct } from "../import/simpli/product.ts";
import { BUDGET } from "../operations/report.ts";
import type { Arg, StepRef } from "../plan/schema.ts";
import { colorsOf } from "./colors.ts";
import { addSimpliOverlays, recipePlots, simpliPlots } from "./report_plots.ts";

/** With more samples than this, an evenly spaced choice of them is shown. */
const MOST_SAMPLES = 150;
/** The least room, in bytes, that makes a channel, a set of objects or a slice worth showing. */
const LEAST = { channel: 12e3, layer: 40e3, plane: 20e3 };
const MOST = { channels: 64, layers: 12, planes: 128 };
/** A sample's channels stay in memory until they are packed; this many pixels of them at most. */
const MOST_HELD = 2 ** 27;
/** What goes around the packed bytes of a channel or layer. */
const WRAPPING = 1200;

const NUCLEAR = /dna|dapi|hoechst|nucle|^ir19|^19[13]ir/i;

interface ObjectSet {
  name: string;
  objects?: StepRef;
  cells?: Arg;
  table: Arg;
  /** The columns that matter most. */
  first?: string[];
}

/** The position and size of objects that no detector made. */
function plainTable(c: Compilation, objects: StepRef): StepRef {
  return c.graph.within({ name: "report" }, () => {
    const cells = c.step("locate_cells", { objects });
    const sizes = c.step("cell_shapes", { cells, objects, features: ["area"] });
    return c.step("cell_table", { cells, parts: [sizes], omit: [] });
  });
}

/** The cells, then what detectors found, then other objects from last to first. */
function setsOf(c: Compilation): ObjectSet[] {
  const of = (...kinds: string[]) => c.products.filter(({ kind }) => kinds.includes(kind));
  const sets = of("cells").map(({ parts: { objects, cells, table, channels } }): ObjectSet => ({
    name: "cells",
    objects: objects as StepRef | undefined,
    cells,
    table,
    first: [...of("measure").map(({ name }) => name), ...channels as string[]],
  }));
  for (const { name, parts } of [...of("detect", "segment"), ...of("objects").toReversed()]) {
    const objects = (parts.objects ?? parts.value) as StepRef;
    if (sets.some((set) => set.objects?.$step === objects.$step)) continue;
    const taken = sets.some((set) => set.name === name);
    sets.push({
      name: taken ? `${name} (objects)` : name,
      objects,
      table: parts.table ?? plainTable(c, objects),
    });
  }
  return sets;
}

function isColour({ channels }: Compilation): boolean {
  return ["red", "green", "blue"].every((name) => channels.includes(name));
}

/** The channels, first those that the recipe uses first, then the masks if it measures areas. */
function imagesOf(c: Compilation): { name: string; image(): Arg; mask?: boolean }[] {
  const { steps } = c.graph;
  const detects = c.products.some(({ parts }) => parts.signal);
  const rank = (name: string): number => {
    const used = steps.findIndex(({ op, args }) => op === "channel" && args.which === name);
    return !detects && NUCLEAR.test(name) ? -1 : used < 0 ? steps.length : used;
  };

  const names = c.channels.filter((name) => !c.ambiguous.has(name));

  const shown = names.filter((name) => name !== "gray" || !isColour(c))
    .sort((a, b) => rank(a) - rank(b));
  const channel = (name: string, which: Arg = name) => ({
    name,
    image: () => c.step("channel", { which }),
  });
  // Files of different kinds may have no channel's name in common.
  const unnamed = names.length === 0 &&
    c.samples.every(({ channels, fault }) => fault || channels.length > 0);
  const masks = c.products.some(({ kind }) => kind === "areas")
    ? c.products.filter(({ kind }) => kind === "mask")
    : [];
  return [
    ...unnamed ? [channel("image", 1)] : shown.map((name) => channel(name)),
    ...masks.map(({ name, parts }) => ({ name, image: () => parts.value, mask: true })),
  ];
}

/** A sentence on those that are not shown, if there are any. */
function leftOut(all: readonly { name: string }[], shown: number): string[] {
  const names = all.slice(shown).map(({ name }) => name);
  const more = names.length > 4 ? ` and ${names.length - 4} more` : "";
  return names.length > 0 ? [`There is no room for ${names.slice(0, 4).join(", ")}${more}.`] : [];
}

/** Divides each sample's share of the page among its objects and images. */
function viewsOf(
  c: Compilation,
  allSets: ObjectSet[],
): Record<"channels" | "layers" | "notes", Arg> {
  const { samples } = c, count = Math.min(samples.length, MOST_SAMPLES), allImages = imagesOf(c);
  const only = count < samples.length
    ? Array.from(
      { length: count },
      (_, at) => samples[Math.floor(at * samples.length / count)].name,
    )
    : undefined;
  const pixels = samples.reduce(
    (most, { shape = [] }) => Math.max(most, shape.reduce((a, b) => a * b, 1)),
    1,
  );
  // A flat image of more pixels than that streams, and only an overview of it is held.
  const held = pixels > MOST_HELD && samples.every(({ shape }) => shape?.length !== 3)
    ? 2 ** 24
    : pixels;
  const share = BUDGET.views / count - 2 * WRAPPING;
  const sets = allSets.slice(
    0,
    Math.max(1, Math.min(MOST.layers, share / 2 / Math.max(LEAST.layer, pixels / 5))),
  );
  // Even densely packed cells, with all their values, take under two bytes a pixel.
  const needed = sets.length * (2 * pixels + LEAST.layer);
  const forLayers = allImages.length > 0 ? Math.min(share / 2, needed) : share;
  const forImages = share - forLayers;
  const images = allImages.slice(
    0,
    Math.max(3, Math.min(MOST.channels, forImages / LEAST.channel, MOST_HELD / held)),
  );
  // The first is on view from the start, and masks pack well.
  const weights = images.map(({ mask }, at) => at === 0 && !isColour(c) ? 3 : mask ? 0.4 : 1);
  const whole = weights.reduce((sum, weight) => sum + weight, 0);
  const planes = Math.floor(
    Math.min(MOST.planes, share / LEAST.plane / Math.sqrt(images.length || 1)),
  );
  const room = (name: string, bytes: number) => ({
    name,
    bytes: Math.floor(bytes - WRAPPING),
    planes,
    only,
  });
  return {
    channels: images.map(({ name, image }, at) =>
      c.step("view_channel", { image: image(), ...room(name, forImages * weights[at] / whole) })
    ),
    layers: sets.map(({ name, objects, cells, table, first }) => {
      const half = room(name, forLayers / sets.length / 2);
      const outlines = objects
        ? c.step("view_outlines", { objects, ...half })
        : c.step("view_dots", { cells, ...half });
      return c.step("view_layer", { outlines, table, first, bytes: 2 * half.bytes });
    }),
    notes: [...leftOut(allImages, images.length), ...leftOut(allSets, sets.length)],
  };
}

export function addReport(c: Compilation): void {
  const colors = colorsOf(c), sets = setsOf(c), views = viewsOf(c, sets);
  const partsOf = (wanted: string) => c.products.find(({ kind }) => kind === wanted)?.parts;
  const simpli = partsOf("simpli") as SimpliProduct | undefined;
  if (simpli) addSimpliOverlays(c, { product: simpli, colors });
  const tests = c.products.flatMap(({ kind, name, parts }) => {
    if (kind === "comparisons" && parts.tests) return [{ name: "tests", table: parts.tests }];
    if (kind === "distances" && parts.test) return [{ name: `${name}.test`, table: parts.test }];
    return kind === "evaluate" ? [{ name, table: parts.table }] : [];
  });
  c.step("write_report", {
    ...views,
    sets: sets.map(({ name, table }) => ({ name, count: c.step("count_rows", { table }) })),
    counts: partsOf("comparisons")?.counts,
    plots: (simpli ? simpliPlots(simpli) : recipePlots(c))
      .map(([kind, parts]) => c.step("draw_plots", { kind, parts, colors })),
    tests,
    colors,
  });
}
