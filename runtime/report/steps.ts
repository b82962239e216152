import type { Implementations, SampleContext, StepContext, StudyContext } from "../engine/step.ts";
import { type Colors, Palette, rgbOf } from "../image/colours.ts";
import { fullestPlane, LONGEST_SIDE } from "../image/overlay.ts";
import { shrinkImage, stepFor } from "../image/shrink.ts";
import { categoryOf } from "../tables.ts";
import { type Cells, type Image, type Labels, rowCount, type Table } from "../values.ts";
import { dotsOf } from "./dots.ts";
import { numbersOf } from "./figures/figure.ts";
import type { ReportArgs } from "./page.ts";
import { channelView, layerView, type OutlineView, outlineView, type Room } from "./views.ts";

/** In a study with too many samples to show, those that are. */
type Chosen = Room & { only?: string[] };

/** A failed step would take its sample, or the whole report, out of the run; a picture is not worth that. */
async function orElse<Value>(
  fallback: Value,
  { what, work, context }: { what: string; work(): Value | Promise<Value>; context: StepContext },
): Promise<Value> {
  try {
    return await work();
  } catch (error) {
    // This throws if the run was cancelled.
    await context.compute.checkpoint(1);
    context.warn(`the report lacks ${what}: ${error instanceof Error ? error.message : error}`);
    return fallback;
  }
}

function view<Value>(
  { name, only }: Chosen,
  { work, context }: { work(): Value | null; context: SampleContext },
) {
  if (only && !only.includes(context.sample.name)) return null;
  return orElse(null, { what: `its view of \`${name}\``, work, context });
}

interface SimpliOverlay {
  folder: string[];
  prefix: string;
  objects: Labels;
  table: Table;
  column: string;
  colors: Colors;
}

/** Cells filled with their label's colour, on black. */
async function writeSimpliOverlay(args: SimpliOverlay, { output, sample }: SampleContext) {
  const { objects, table } = args, { encodeTiff } = await import("../io/tiff_write.ts");
  const { levels, codes } = categoryOf(table.get(args.column) ?? []),
    palette = new Palette(args.colors);
  const indexOf = new Uint8Array(objects.count + 1);
  numbersOf(table, "ObjectNumber").forEach((id, row) => {
    if (codes[row] >= 0 && levels[codes[row]] !== "NA") indexOf[id] = 1 + codes[row] % 255;
  });
  const step = stepFor(objects.shape, LONGEST_SIDE);
  const { shape, data } = shrinkImage(objects, { step, planes: [fullestPlane(objects)] });
  const colours = Uint8Array.of(
    0,
    0,
    0,
    ...levels.flatMap((level, at) => rgbOf(palette.of(level, at))),
  );
  const picture = {
    shape: shape.slice(1),
    data: new Uint8Array(data.length).map((_, at) => indexOf[data[at]]),
  };
  await output.write(
    [...args.folder, `${args.prefix}${sample.name}.tiff`],
    encodeTiff(picture, { palette: colours }),
  );
}

export const steps: Implementations = {
  view_channel: (args: Chosen & { image: Image }, context: SampleContext) =>
    view(args, { context, work: () => channelView(args.image, args) }),

  view_outlines: (args: Chosen & { objects: Labels }, context: SampleContext) =>
    view(args, { context, work: () => outlineView(args.objects, args) }),

  view_dots: (args: Chosen & { cells: Cells }, context: SampleContext) =>
    view(args, {
      context,
      work(): OutlineView | null {
        const dots = dotsOf(args.cells, context.sample.shape);
        if (!dots) return null;
        const { outlines, shown } = outlineView(dots, args);
        return { outlines: { ...outlines, dots: true }, shown };
      },
    }),

  view_layer: (
    args: { outlines: OutlineView | null; table: Table; bytes: number; first: string[] },
  ) => args.outlines && layerView(args.outlines, args),

  count_rows: ({ table }: { table: Table }) => rowCount(table),

  draw_plots: (args: { kind: string; parts: unknown; colors: Colors }, context: StudyContext) =>
    orElse([], {
      what: `some plots (${args.kind})`,
      context,
      work: async () => (await import("./plots.ts")).drawPlots(args, context),
    }),

  write_simpli_overlay: writeSimpliOverlay,

  write_report: async (args: ReportArgs, context: StudyContext) =>
    (await import("./page.ts")).writeReport(args, context),
};
