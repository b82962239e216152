/** A simulated study of tumours, control and treated, with known differences between the two. */

import { join } from "node:path";
import { encodeLabelTiff, encodeTiff } from "../../runtime/io/tiff_write.ts";
import { randomKey, randomStream } from "../../runtime/random.ts";

/** What each group is made with. Tumour nests and B cell follicles are alike in both. */
export const PLANTED = {
  control: { tCells: 0.15, proliferating: 0.4, attraction: 0 },
  treated: { tCells: 0.3, proliferating: 0.15, attraction: 0.8 },
};

const SAMPLES_PER_GROUP = 6;
/** In pixels of 1 µm. */
const SIDE = 384, SPACING = 12, RADIUS = 4.6;
const MARKERS = ["DNA", "PanK", "Ki67", "CD3", "CD4", "CD8", "CD20", "CD68"];

interface Cell {
  x: number;
  y: number;
  /** The markers that it bears, beside DNA. */
  bears: string[];
}

type Random = () => number;

function placeCells(planted: typeof PLANTED.control, random: Random): Cell[] {
  const across = SIDE / SPACING;
  const cells = Array.from({ length: across ** 2 }, (_, i): Cell => ({
    x: (i % across + 0.5) * SPACING + 2.4 * (random() - 0.5),
    y: (Math.floor(i / across) + 0.5) * SPACING + 2.4 * (random() - 0.5),
    bears: [],
  }));
  const free = () => cells.filter(({ bears }) => bears.length === 0);
  const around = (at: { x: number; y: number }, reach: number) =>
    free().filter(({ x, y }) => Math.hypot(x - at.x, y - at.y) < reach);
  const any = (among: Cell[]) => among[Math.floor(random() * among.length)];
  const near = (x: number, y: number) => ({ x: x + 30 * random(), y: y + 30 * random() });

  for (
    const cell of [near(85, 85), near(265, 265)].flatMap((at) => around(at, 66 + 6 * random()))
  ) {
    cell.bears = random() < planted.proliferating ? ["PanK", "Ki67"] : ["PanK"];
  }
  for (
    const cell of [near(280, 60), near(60, 280)].flatMap((at) => around(at, 30 + 10 * random()))
  ) {
    cell.bears = ["CD20"];
  }
  const stroma = free().length;
  for (let i = stroma * (0.05 + 0.02 * random()); i > 0; i--) any(free()).bears = ["CD68"];
  const macrophages = cells.filter(({ bears }) => bears[0] === "CD68");
  const halfOfTCells = () => stroma * planted.tCells * (0.85 + 0.3 * random()) / 2;
  for (let i = halfOfTCells(); i > 0; i--) {
    const drawn = random() < planted.attraction ? around(any(macrophages), 1.5 * SPACING) : [];
    any(drawn.length > 0 ? drawn : free()).bears = ["CD3", "CD8"];
  }
  for (let i = halfOfTCells(); i > 0; i--) any(free()).bears = ["CD3", "CD4"];
  return cells;
}

/** A label image of discs, and a noisy 16-bit channel for each marker. */
function draw(cells: readonly Cell[], random: Random) {
  const shape = [SIDE, SIDE];
  const labels = new Uint32Array(SIDE * SIDE);
  cells.forEach(({ x, y }, i) => {
    const radius = RADIUS - random();
    for (let row = Math.ceil(y - radius); row <= y + radius; row++) {
      for (let column = Math.ceil(x - radius); column <= x + radius; column++) {
        if (Math.hypot(column - x, row - y) <= radius) labels[row * SIDE + column] = i + 1;
      }
    }
  });
  const channels = MARKERS.map((marker) => {
    const brightness = cells.map(({ bears }) =>
      marker === "DNA" || bears.includes(marker) ? 60 + 25 * (random() + random()) : 4 * random()
    );
    const data = new Uint16Array(labels.length);
    for (let i = 0; i < data.length; i++) {
      data[i] = (labels[i] > 0 ? brightness[labels[i] - 1] + 4 : 4) * (0.5 + random());
    }
    return { shape, data };
  });
  return { channels, labels: { shape, data: labels, count: cells.length } };
}

/** Writes `images/`, `masks/` and `groups.csv` into a folder. */
export function simulateStudy(folder: string, seed = 1): void {
  for (const part of ["images", "masks"]) Deno.mkdirSync(join(folder, part), { recursive: true });
  const rows = ["sample_name,comparison"];
  for (const [group, planted] of Object.entries(PLANTED)) {
    for (let number = 1; number <= SAMPLES_PER_GROUP; number++) {
      const name = `${group}${number}`;
      // Samples of one number share their draws, so the groups differ only in what is planted.
      const random = randomStream(randomKey(seed, number));
      const { channels, labels } = draw(placeCells(planted, random), random);
      const stack = encodeTiff(channels, { compress: false });
      Deno.writeFileSync(join(folder, "images", `${name}.tif`), stack);
      Deno.writeFileSync(join(folder, "masks", `${name}.tif`), encodeLabelTiff(labels));
      rows.push(`${name},${group}`);
    }
  }
  Deno.writeTextFileSync(join(folder, "groups.csv"), `${rows.join("\n")}\n`);
}
