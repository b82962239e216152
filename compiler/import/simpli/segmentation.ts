/** Steps C.1A and C.1B: cells from CellProfiler's pipeline or from StarDist. */

import { join } from "node:path";
import { quoteName } from "../../../dsl/characters.ts";
import { didYouMean } from "../../../dsl/suggest.ts";
import type { Text } from "../../../dsl/syntax.ts";
import type { StepRef } from "../../plan/schema.ts";
import { type Images, pipelineOf } from "./images.ts";
import { at, pathFrom, type Study } from "./study.ts";
import type { Writers } from "./writers.ts";

/** Cells that the run finds itself. */
export interface Segmentation {
  tool: "CellProfiler4" | "StarDist";
  /** The recipe's expression for them. */
  objects: Text;
  /** The measured columns of SIMPLI's table. */
  columns: string[];
  /** The recipe's expression for one of those. */
  measure(column: string): string | undefined;
  /** Adds the steps that give SIMPLI's table. */
  table(writers: Writers): StepRef;
}

/** SIMPLI's shape columns, and the recipe's names for them. */
const SHAPES: Readonly<Record<string, string>> = {
  Area: "area",
  BoundingBoxArea: "area_bbox",
  ConvexArea: "area_convex",
  Eccentricity: "eccentricity",
  EquivalentDiameter: "equivalent_diameter_area",
  EulerNumber: "euler_number",
  Extent: "extent",
  MaxFeretDiameter: "feret_diameter_max",
  FilledArea: "area_filled",
  MajorAxisLength: "axis_major_length",
  MinorAxisLength: "axis_minor_length",
  Orientation: "orientation",
  Perimeter: "perimeter",
  Solidity: "solidity",
};

/** SIMPLI measures the transposed mask, so its angles start from the other axis. */
const ORIENTATION = "ifelse(orientation < 0, -pi, pi) / 2 - orientation";

async function cellProfiler(study: Study, images: Images): Promise<Segmentation | undefined> {
  const pipeline = await pipelineOf(study, { step: "cp_segmentation", images });
  if (!pipeline) return;
  const { sheets } = pipeline;
  const sheet = sheets.find(({ fileName }) => /Cells\.csv$/i.test(fileName)) ?? sheets.at(-1);
  if (!sheet) {
    return study.problems.error(
      study.settings.spanOf("cp4_segmentation_cppipe"),
      "the pipeline exports no table of cells",
      "add ExportToSpreadsheet, with the file name `\\g<sample_name>-CellProfiler4-Cells.csv`",
    );
  }
  return {
    tool: "CellProfiler4",
    objects: sheet.objects,
    columns: sheet.columns,
    measure: sheet.measure,
    table: ({ lowering }) =>
      lowering.step("simpli_cellprofiler_cells", { table: sheet.table(lowering) }),
  };
}

function modelOf({ settings, host, problems }: Study): Text | undefined {
  const [name, folder] = [settings.text("sd_model_name"), settings.text("sd_model_path")];
  if (!name) {
    const hint = "set `params.sd_model_name`, or `params.skip_sd_segmentation = true`";
    return problems.error(settings.spanOf("skip_sd_segmentation"), "StarDist needs a model", hint);
  }
  if (!folder || folder.text === "default") return name;
  const base = settings.path("sd_model_path")!.text;
  const path = host.kindOf(join(base, "config.json")) ? base : join(base, name.text);
  return at(folder.span, pathFrom(folder.span, path));
}

function starDist(study: Study, images: Images): Segmentation | undefined {
  const { settings, problems } = study;
  const [model, wanted] = [modelOf(study), settings.text("sd_labels_to_segment")];
  const span = settings.spanOf("sd_labels_to_segment", "skip_sd_segmentation");
  if (!model || images.size === 0) return;
  if (!wanted) {
    return problems.error(
      span,
      "StarDist needs labels to segment",
      "set `params.sd_labels_to_segment`",
    );
  }
  const define = study.section("images", {
    span,
    comment: "C.1B: StarDist sees, and cells are measured on, images from 0 to 1.",
  });
  const scaled = new Map(
    [...images.keys()].sort().map((label) => {
      const name = study.claim(`${label}_scaled`);
      define(name, `normalize(${quoteName(images.get(label)!)}, low = 0, high = 100)`);
      return [label, name];
    }),
  );
  const signal = wanted.text.split(",").map((label) => label.trim()).map((label) =>
    scaled.get(label) ??
      problems.error(
        wanted.span,
        `there is no label \`${label}\``,
        didYouMean(label, images.keys()),
      ) ?? ""
  );
  const name = study.claim("stardist");
  const add = study.section("segment", { name, span });
  add("signal", signal.map(quoteName).join(", "));
  add("model", model);
  add("normalize", "none");
  for (const key of ["prob_thresh", "nms_thresh"] as const) {
    const value = settings.text(`sd_${key}`);
    if (value && Number.isFinite(+value.text)) add(key, value);
  }
  study.differences.add(
    "StarDist's AreaShape_FilledArea is the filled area; SIMPLI puts the major axis there, which is now AreaShape_MajorAxisLength",
  );
  const measures = new Map([
    ...Object.entries(SHAPES).map(([column, feature]) =>
      [`AreaShape_${column}`, feature === "orientation" ? ORIENTATION : feature] as const
    ),
    ...["Mean", "Max", "Min"].flatMap((statistic) =>
      [...scaled].map(([label, image]) =>
        [
          `Intensity_${statistic}Intensity_${label}`,
          `${statistic.toLowerCase()}(${quoteName(image)})`,
        ] as const
      )
    ),
    ["Location_Center_X", "x"],
    ["Location_Center_Y", "y"],
  ]);
  const table = (writers: Writers): StepRef => {
    const { lowering } = writers;
    const objects = writers.named(name, "objects");
    const cells = lowering.step("locate_cells", { objects });
    const shapes = lowering.step("cell_shapes", {
      cells,
      objects,
      features: Object.values(SHAPES),
    });
    const statistics = ["mean", "max", "min"];
    const intensities = [...scaled.values()].map((image) =>
      lowering.step("cell_intensities", {
        cells,
        objects,
        image: writers.named(image, "image"),
        statistics,
      })
    );
    return lowering.step("simpli_stardist_cells", {
      cells,
      shapes,
      intensities,
      columns: [...measures.keys()],
    });
  };
  const objects = at(span, quoteName(name));
  return {
    tool: "StarDist",
    objects,
    columns: [...measures.keys()],
    measure: (column) => measures.get(column),
    table,
  };
}

/** The segmentations that run; the analysis goes on with the first. */
export async function readSegmentations(study: Study, images: Images): Promise<Segmentation[]> {
  const { settings } = study;
  const found = [
    settings.runs("cp_segmentation") ? await cellProfiler(study, images) : undefined,
    settings.runs("sd_segmentation") ? starDist(study, images) : undefined,
  ].filter((segmentation) => segmentation !== undefined);
  if (found.length < 2) return found;
  if (!settings.text("cell_source")) {
    study.problems.error(
      settings.spanOf("skip_sd_segmentation", "skip_cp_segmentation"),
      "both segmentations run, and `cell_source` does not say whose cells to analyse",
      'set `params.cell_source` to "StarDist" or "CellProfiler4"',
    );
  }
  const source = settings.choice("cell_source", ["StarDist", "CellProfiler4", "CellProfiler"]);
  return source === "StarDist" ? found.reverse() : found;
}

/** Writes a segmentation's masks and tables, and returns the table. */
export function writeSegmentation(segmentation: Segmentation, writers: Writers): StepRef {
  const { tool, objects } = segmentation;
  const [folder, table] = [`${tool}_Segmentation`, segmentation.table(writers)];
  writers.lowering.step("write_simpli_mask", { tool, objects: writers.value(objects, "objects") });
  writers.lowering.step("write_simpli_mask_list", { tool });
  const options = { tables: [table], missing: tool === "CellProfiler4" ? "nan" : undefined };
  writers.write([folder, "{sample}", `{sample}-${tool}-Cells.csv`], options);
  writers.write([folder, `${tool}-unannotated_cells.csv`], options);
  return table;
}
