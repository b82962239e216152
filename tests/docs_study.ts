/** A small drawn study with every file that the manual's snippets name. */

import { writeTinyModel } from "../examples/stardist/tiny_model.ts";
import { encodeOmeTiff } from "../runtime/export/ome_tiff.ts";
import { encodePng } from "../runtime/io/png.ts";
import { encodeTiff } from "../runtime/io/tiff_write.ts";
import { randomUnit } from "../runtime/random.ts";
import type { scratch } from "./support.ts";

const MARKERS = ["DNA", "DAPI", "CD3", "CD4", "CD8", "FoxP3", "GrzB", "PanK"];
const SIDE = 96;
const shape = [SIDE, SIDE];

/** Sixteen discs. */
const labels = Uint16Array.from({ length: SIDE * SIDE }, (_, pixel) => {
  const [y, x] = [Math.floor(pixel / SIDE), pixel % SIDE];
  return Math.hypot(y % 24 - 12, x % 24 - 12) < 8
    ? 1 + Math.floor(x / 24) + 4 * Math.floor(y / 24)
    : 0;
});

/** The first two markers stain every disc, and the others about half. */
function stain(marker: number) {
  const level = (label: number) =>
    label > 0 && (marker < 2 || randomUnit(marker, label) < 0.5) ? 200 : 2;
  return {
    shape,
    data: Uint8Array.from(labels, (label, pixel) => level(label) + 4 * randomUnit(99, pixel)),
  };
}

/** Writes the files; `images/*.tif` is a two-channel stack unless `ome` is set. */
export async function drawStudy(
  folder: ReturnType<typeof scratch>,
  { ome }: { ome: boolean },
): Promise<void> {
  const images = MARKERS.map((_, marker) => stain(marker));
  for (const sample of ["a", "b"]) {
    const names = ome ? MARKERS : ["DAPI", "Actin"];
    folder.write(
      `images/${sample}${ome ? ".ome" : ""}.tif`,
      encodeOmeTiff(images.slice(0, names.length), {
        name: sample,
        channels: names,
        pixelSize: { x: 1, y: 1 },
      }),
    );
    folder.write(
      `images/${sample}.png`,
      encodePng({ width: SIDE, height: SIDE, data: images[0].data }),
    );
    folder.write(`nuclei/${sample}.tif`, encodeTiff({ shape, data: labels }));
    MARKERS.forEach((marker, index) =>
      folder.write(`raw/${sample}-${marker}.tif`, encodeTiff(images[index]))
    );
  }
  folder.write("groups.csv", "sample_name,comparison\na,ill\nb,well\n");
  const rows = Array.from({ length: 200 }, (_, row) => [
    ...[0, 1].map((axis) => 200 * randomUnit(axis, row)),
    ...[2, 3, 4, 5].map((marker) => 3 * randomUnit(marker, row)),
    row % 3 ? "T" : "Tumour",
  ]);
  folder.write("cells.csv", ["x,y,CD3,CD4,CD8,PanK,cell_type", ...rows].join("\n"));
  folder.write(
    "colon.recipe",
    '[params]\ncd8_min = 1\n[cells]\nobjects = labels("nuclei/a.tif")\n',
  );
  await writeTinyModel(folder.path("models/my_model"));
}
