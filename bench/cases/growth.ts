/**
 * Each kind of step at its usual size and at ten times that, in a recipe of its own. The time is the
 * step's own, from `run.json`; the memory is the whole process's. Birth and cut, suppression, fusion,
 * measurement, clusters, aggregates and nearest distances grow in their own cases.
 */

import { join } from "node:path";
import type { RunRecord } from "../../mod.ts";
import { csvText } from "../../runtime/io/csv.ts";
import { randomStream } from "../../runtime/random.ts";
import { type Bench, type Cost, measure, script } from "../harness.ts";
import { CHANNELS, writeSlide } from "../slide/tissue.ts";

/** The usual image's side, and the usual table's rows. */
const SIDE = 1000, CELLS = 20_000;

const QUIET = "[output]\nlabels = false\noverlays = false\n";
const PATCHES = "[objects]\npatches = components(DNA > 600)\n";
const TYPES = "[types]\nTumour = PanK > 0.6\nT_cell = CD3 > 0.6\nRare = CD20 > 0.9\n";

/** A recipe that makes an image, which must be used so as not to be left out. */
const image = (formula: string) => `[images]\nx = ${formula}\n[areas]\nused = x > 0\n`;

interface Kind {
  name: string;
  recipe: string;
  /** Whose time counts; the default is `x`. */
  sections?: string[];
}

const ON_IMAGES: Kind[] = [
  { name: "Reading 8 channels", recipe: image(CHANNELS.join(" + ")), sections: ["samples"] },
  { name: "A formula", recipe: image("asinh(CD3 / 5) * (CD8 - CD4) / (DNA + 1)") },
  { name: "Normalising and smoothing", recipe: image("smooth(normalize(DNA), 2)") },
  { name: "Median and top hat", recipe: image("top_hat(median(DNA, 2), 10)") },
  {
    name: "Three thresholds",
    recipe: image("DNA - otsu(DNA) - li(CD3 / 7) - percentile(CD4 / 7, 90)"),
  },
  {
    name: "Components, watershed and expand",
    recipe: "[objects]\nx = expand(watershed(mask(components(DNA > 300))), 3)\n" +
      `[areas]\nused = mask(x)\n${QUIET}`,
  },
  {
    name: "Detection, guided",
    recipe: "[detect x]\nsignal = DNA\nobject_type = ellipse\nsemi_minor_axis_rng = (3, 8)\n" +
      `major_minor_ratio_rng = (1, 1.6)\nobject_quality = bright_on_dark_edge\n${QUIET}`,
  },
  {
    name: "Evaluation",
    recipe: `${PATCHES}others = components(DNA > 400)\n` +
      `[evaluate x]\nobjects = patches\ntruth = others\n${QUIET}`,
  },
  { name: "Label image and overlay", recipe: PATCHES, sections: ["output"] },
  {
    name: "Report",
    recipe: `${PATCHES}[cells]\nobjects = patches\n[types]\nTumour = PanK > 300\n${QUIET}`,
    sections: ["report"],
  },
];

const ON_CELLS: Kind[] = [
  { name: "Reading a table", recipe: "", sections: ["cells"] },
  { name: "Writing a table", recipe: "", sections: ["output"] },
  {
    name: "Gates and types",
    recipe: "[types]\nx = CD3 > gate(CD3) & CD8 / CD4 > 2\nTumour = PanK > 0.6\n",
    sections: ["x", "Tumour", "types"],
  },
  {
    name: "1,000 permutations towards a rare type",
    recipe: `${TYPES}[distances x]\nfrom = T_cell\nto = Rare\n`,
  },
  { name: "Neighbourhoods", recipe: `${TYPES}[neighbourhoods x]\nradius = 50\ncount = 4\n` },
];

const STUDY = `${PATCHES}[cells]\nobjects = expand(patches, 3)\n` +
  "[types]\nTumour = PanK > 300\nT_cell = CD3 > 300\n" +
  "[distances contact]\nfrom = T_cell\nto = Tumour\npermutations = 100\n";

function writeCells(path: string, count: number): void {
  const random = randomStream(1), side = 20 * Math.sqrt(count);
  const column = (scale: number) => Float64Array.from({ length: count }, () => scale * random());
  const columns = ["x", "y", ...CHANNELS].map((name, at) =>
    [name, column(at < 2 ? side : 1)] as const
  );
  Deno.writeTextFileSync(path, csvText(new Map(columns)));
}

export default async function ({ folder, growth }: Bench): Promise<void> {
  const run = async (recipe: string, { report }: { report: boolean }) => {
    Deno.writeTextFileSync(join(folder, "x.recipe"), recipe);
    const args = [
      "run",
      "x.recipe",
      "--out",
      "out",
      "--no-cache",
      ...report ? [] : ["--no-report"],
    ];
    const cost = await measure(script("cli.ts", ...args), { cwd: folder });
    const { steps }: RunRecord = JSON.parse(Deno.readTextFileSync(join(folder, "out/run.json")));
    Deno.removeSync(join(folder, "out"), { recursive: true });
    return { ...cost, steps };
  };
  const compare = async (
    kinds: Kind[],
    { size, head }: { size: string; head(times: number): string },
  ) => {
    for (const { name, recipe, sections = ["x"] } of kinds) {
      const cost = async (times: number): Promise<Cost> => {
        const { steps, megabytes } = await run(head(times) + recipe, {
          report: sections[0] === "report",
        });
        const own = steps.filter(({ section }) => sections.includes(section));
        return { seconds: own.reduce((sum, { seconds }) => sum + seconds, 0), megabytes };
      };
      growth(`${name}, ${size}`, { usual: await cost(1), tenfold: await cost(10) });
    }
  };

  for (const times of [1, 10]) {
    const side = Math.round(SIDE * Math.sqrt(times));
    writeSlide(join(folder, `${times}.ome.tif`), { rows: side, columns: side, tile: 256 });
    writeCells(join(folder, `${times}.csv`), times * CELLS);
  }
  await compare(ON_IMAGES, {
    size: `${SIDE}² pixels`,
    head: (times) => `[samples]\nfiles = ${times}.ome.tif\n`,
  });
  await compare(ON_CELLS, {
    size: `${CELLS.toLocaleString("en")} cells`,
    head: (times) => `[cells]\ntable = ${times}.csv\n`,
  });

  writeSlide(join(folder, "one.tif"), { rows: 640, columns: 640, tile: 128 });
  const study = (count: number) => {
    Deno.mkdirSync(join(folder, `${count}`));
    for (let sample = 0; sample < count; sample++) {
      Deno.linkSync(join(folder, "one.tif"), join(folder, `${count}/s${sample}.tif`));
    }
    return run(`[samples]\nfiles = ${count}/*.tif\n${STUDY}`, { report: true });
  };
  const [usual, tenfold] = [await study(5), await study(200)];
  growth("A study of 5 samples, against 200 (forty times)", { usual, tenfold });
}
