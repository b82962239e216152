/** The writers of files for other tools. Each loads its encoder when it runs. */

import type { Implementations, PerSample, SampleContext, StudyContext } from "../engine/step.ts";
import { csvChunks } from "../io/csv.ts";
import { encodeLabelTiff } from "../io/tiff_write.ts";
import type { Column, Image, Labels, Table } from "../values.ts";
import { annDataOf, markersOf, steinbockTables } from "./cell_tables.ts";

interface NamedObjects {
  name: string;
  objects: Labels;
}

interface StudyCells {
  table: PerSample<Table>;
  channels: string[];
}

export const steps: Implementations = {
  async write_ome_tiff({ name, image }: { name: string; image: Image }, context: SampleContext) {
    const { encodeOmeTiff } = await import("./ome_tiff.ts");
    const { name: sample, pixelSize } = context.sample;
    const content = encodeOmeTiff(image, { name, pixelSize });
    await context.output.write([sample, `${name}.ome.tif`], content);
  },

  async write_geojson(
    { name, objects, table, classes }: NamedObjects & { table: Table; classes: string[] },
    { output, sample }: SampleContext,
  ) {
    const { geoJsonChunks } = await import("./geojson.ts");
    await output.write(
      [sample.name, `${name}.geojson`],
      geoJsonChunks(objects, { table, classes }),
    );
  },

  async write_rois({ name, objects }: NamedObjects, { output, sample }: SampleContext) {
    const { roiZipChunks } = await import("./roi.ts");
    await output.write([sample.name, `${name}.rois.zip`], roiZipChunks(objects));
  },

  async write_anndata(
    { name, table, channels }: StudyCells & { name: string },
    { output, samples }: StudyContext,
  ) {
    const { encodeH5ad } = await import("./h5ad.ts");
    const data = annDataOf(samples.map((_, at) => table(at)), { samples, channels });
    await output.write([`${name}.h5ad`], await encodeH5ad(data));
  },

  async write_steinbock_sample(
    args: { table: Table; channels: string[]; objects?: Labels; shapes?: Table },
    { output, sample }: SampleContext,
  ) {
    for (const [folder, table] of Object.entries(steinbockTables(args.table, args))) {
      await output.write(["steinbock", folder, `${sample.name}.csv`], csvChunks([table]));
    }
    if (!args.objects) return;
    await output.write(
      ["steinbock", "masks", `${sample.name}.tiff`],
      encodeLabelTiff(args.objects),
    );
  },

  async write_steinbock_study({ table, channels }: StudyCells, { output, samples }: StudyContext) {
    const markers = markersOf(table(0), channels);
    const side = (axis: number) =>
      Float64Array.from(samples, ({ shape }) => shape?.at(axis) ?? NaN);
    const panel = { channel: markers, name: markers, keep: new Uint8Array(markers.length).fill(1) };
    const images = {
      image: samples.map(({ name }) => output.pathOf([`${name}.tiff`])),
      width_px: side(-1),
      height_px: side(-2),
      num_channels: new Uint32Array(samples.length).fill(markers.length),
    };
    for (const [name, columns] of Object.entries({ panel, images })) {
      const content = csvChunks([new Map<string, Column>(Object.entries(columns))]);
      await output.write(["steinbock", `${name}.csv`], content);
    }
  },
};
