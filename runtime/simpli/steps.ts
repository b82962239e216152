import { readLabels, readOtherImage } from "../core/read.ts";
import type { Implementations, SampleContext, StudyContext } from "../engine/step.ts";
import { InputError } from "../errors.ts";
import type { Image, Table } from "../values.ts";
import * as cells from "./cell_tables.ts";
import { rowsWith } from "./columns.ts";
import * as images from "./image_files.ts";
import { heterotypicRows, homotypicRows, poolCells } from "./interactions.ts";
import * as permutations from "./permutations.ts";
import { nonzero, normalizeToUint16, toInt16 } from "./pixels.ts";
import { writeShuffles, writeTrades } from "./rounds.ts";
import * as statistics from "./statistics.ts";
import * as tables from "./table_files.ts";
import { tradeTest } from "./trades.ts";

interface BySample {
  samples: string[];
  files: string[];
  channels?: number[];
}

function ownFile({ samples, files, channels }: BySample, { sample }: SampleContext) {
  const place = samples.indexOf(sample.name);
  if (files[place]) return { file: files[place], channel: channels?.[place] ?? 1 };
  throw new InputError(`no file is listed for sample \`${sample.name}\``, "add it to both lists");
}

function round({ image }: { image: Image }, { warn }: SampleContext): Image {
  const result = toInt16(image);
  if (result.clipped > 0) warn("counts above 32767 are clipped, as in SIMPLI");
  return result.image;
}

function normalize({ image }: { image: Image }, { warn }: SampleContext): Image {
  const result = normalizeToUint16(image);
  if (result.top === 0 && result.image.data.includes(65535)) {
    warn("the 99th percentile is 0, so every positive pixel becomes 65535, as in SIMPLI");
  }
  return result.image;
}

export const steps: Implementations = {
  round_int16: round,
  normalize_uint16: normalize,
  nonzero: ({ image }: { image: Image }) => nonzero(image),
  labels_by_sample: (args: BySample, context: SampleContext) =>
    readLabels(ownFile(args, context), context),
  read_image_by_sample: (args: BySample, context: SampleContext) =>
    readOtherImage(ownFile(args, context)),
  simpli_areas: cells.areaRows,
  simpli_cellprofiler_cells: cells.cellProfilerRows,
  simpli_stardist_cells: cells.starDistRows,
  simpli_types: cells.withTypes,
  simpli_phenotypes: cells.withPhenotypes,
  simpli_clusters: cells.clusterRows,
  simpli_cluster_part: ({ rows, part }: { rows: Record<string, Table>; part: string }) =>
    rows[part],
  simpli_merge_clusters: cells.mergedClusterRows,
  simpli_clustered_type: cells.clusteredType,
  simpli_rows_with: rowsWith,
  simpli_pool: poolCells,
  simpli_homotypic: homotypicRows,
  simpli_heterotypic: heterotypicRows,
  simpli_pool_test: permutations.poolTest,
  simpli_shuffle_test: permutations.shuffleTest,
  simpli_trade_test: tradeTest,
  simpli_permutation_part: permutations.partOf,
  simpli_area_shares: statistics.areaShares,
  simpli_label_shares: statistics.labelShares,
  simpli_values: statistics.valuesTable,
  simpli_tests: statistics.testsTable,
  write_simpli_images: images.writeImages,
  write_simpli_image_lists: images.writeImageLists,
  write_simpli_mask: images.writeMask,
  write_simpli_mask_list: images.writeMaskList,
  write_simpli_rows: tables.writeRows,
  write_simpli_h5ad: tables.writeH5ad,
  write_simpli_statistics: tables.writeStatistics,
  write_simpli_shuffles: writeShuffles,
  write_simpli_trades: writeTrades,
  write_simpli_permutation_test: permutations.writeTest,
  tell_simpli_differences: ({ lines }: { lines: string[] }, { summarize }: StudyContext) =>
    lines.forEach((line) => summarize(`note: ${line}`)),
};
