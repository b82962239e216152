import assert from "node:assert/strict";
import { compile, run, type RunOptions } from "../mod.ts";
import { readTable } from "../runtime/io/table.ts";
import { fieldAt, rowCount, type Table } from "../runtime/values.ts";
import { data, noData, noGpu, scratch } from "./support.ts";

type Row = Record<string, string | number>;

function rowsOf(table: Table): Row[] {
  return Array.from(
    { length: rowCount(table) },
    (_, row) =>
      Object.fromEntries([...table].map(([name, column]) => [name, fieldAt(column, row)])),
  );
}

async function analyse(recipe: string, options: RunOptions & { path?: string } = {}) {
  const { plan, diagnostics } = await compile(recipe, options);
  assert.ok(plan, diagnostics.map(({ message }) => message).join("\n"));
  const { tables, record } = await run(plan, { workers: 1, backend: "cpu", ...options });
  return { tables, record, rows: (name: string) => rowsOf(tables[name]) };
}

async function reference(path: string): Promise<Row[]> {
  return rowsOf(await readTable(data("simpli", path)));
}

function close(actual: unknown, expected: unknown, tolerance = 1e-9): void {
  assert.ok(
    Math.abs(Number(actual) - Number(expected)) <= tolerance,
    `${actual} is not ${expected}`,
  );
}

const STUDY = `
[samples]
table  = metadata/preprocessed_metadata.csv
folder = .
groups = metadata/sample_metadata.csv

[masks]
ck5     = CK5 > 0
laminin = Laminin > 0
ybx1    = YBX1 > 0
h3      = H3K27Ac > 0

[areas]
h3    = h3
both  = ybx1 within h3
ratio = ybx1 per laminin

[cells]
objects    = labels("masks/{sample}-Cell_Mask.tiff")
statistics = mean, min, max

[measures]
ck5_level  = CK5 / 65535
ybx1_level = YBX1 / 65535
h3_level   = H3K27Ac / 65535

[types]
Basal  = overlap(!(ck5 & !laminin)) <= 0.85
Matrix = overlap(!laminin) <= 0.875
Active = overlap(!(ybx1 | h3)) <= 0.7

[phenotypes Active]
YBX1_High  = ybx1_level > 0.15
Acetylated = h3_level >= 0.2 & !(ybx1_level > 0.2)

[phenotypes Basal]
Large_Basal = area > 60 | ck5_level + ybx1_level * 2 > 0.6
Bare_Test   = Laminin != 0 & h3_level > 0.05

[aggregates active_knots]
cells     = Active
reach     = 14
min_cells = 3

[aggregates high_knots]
cells     = YBX1_High
reach     = 18.5
min_cells = 4

[distances basal_active]
from = Basal
to   = Active

[distances matrix_active]
from = Matrix
to   = Active

[distances high_matrix]
from = YBX1_High
to   = Matrix
`;

Deno.test({
  name: "a recipe gives SIMPLI's results on its reference study",
  ignore: noData,
  async fn(t) {
    const { rows } = await analyse(STUDY, { path: data("simpli", "study.recipe") });
    const nameOf = (row: Row, id = "id") => `${row.sample}-${row[id]}`;
    const cells = new Map(rows("cells").map((row) => [nameOf(row), row]));
    const expected = await reference("expected/thresholded_cells.csv");

    await t.step("scikit-image's measurements", () => {
      assert.equal(cells.size, expected.length);
      const shapes = {
        Area: "area",
        BoundingBoxArea: "area_bbox",
        ConvexArea: "area_convex",
        Eccentricity: "eccentricity",
        EquivalentDiameter: "equivalent_diameter_area",
        EulerNumber: "euler_number",
        Extent: "extent",
        MaxFeretDiameter: "feret_diameter_max",
        // SIMPLI writes the major axis under this name.
        FilledArea: "axis_major_length",
        MinorAxisLength: "axis_minor_length",
        Perimeter: "perimeter",
        Solidity: "solidity",
      };
      for (const theirs of expected) {
        const ours = cells.get(`${theirs.CellName}`)!;
        close(ours.x, theirs.Location_Center_X), close(ours.y, theirs.Location_Center_Y);
        for (const [from, to] of Object.entries(shapes)) {
          close(ours[to], theirs[`AreaShape_${from}`], 1e-7);
        }
        for (const [from, suffix] of [["Mean", ""], ["Min", "_min"], ["Max", "_max"]]) {
          close(
            Number(ours[`YBX1${suffix}`]) / 65535,
            theirs[`Intensity_${from}Intensity_YBX1`],
            1e-6,
          );
        }
      }
    });

    await t.step("types and phenotypes", () => {
      for (const theirs of expected) {
        const ours = cells.get(`${theirs.CellName}`)!;
        assert.equal(ours.type, theirs.cell_type);
        if (ours.type === "Active" || ours.type === "Basal") {
          assert.equal(ours.phenotype, theirs[`${ours.type}_Thresholded`]);
        }
      }
    });

    await t.step("areas", async () => {
      const all = await reference("expected/area_measurements.csv");
      const names: Row = {
        h3: "H3K27Ac total_ROI_area",
        both: "YBX1_H3K27Ac H3K27Ac",
        ratio: "YBX1 Laminin",
      };
      assert.equal(rows("areas").length, 30);
      for (const ours of rows("areas")) {
        const theirs = all.find((row) =>
          row.sample_name === ours.sample && `${row.marker} ${row.main_marker}` === names[ours.name]
        )!;
        assert.deepEqual([ours.area, ours.within_area], [theirs.area, theirs.main_marker_area]);
        close(ours.percent, theirs.percentage);
      }
    });

    await t.step("aggregates", async () => {
      for (const [name, type] of [["active_knots", "Active"], ["high_knots", "YBX1_High"]]) {
        const theirs = await reference(
          `expected/Homotypic_interactions/${type}/${type}-homotypic_clusters.csv`,
        );
        assert.deepEqual(
          new Map(rows(name).map((row) => [nameOf(row), row.aggregate])),
          new Map(theirs.map((row) => [row.CellName, row.cluster])),
        );
      }
    });

    await t.step("distances and their medians", async () => {
      const medians = await reference(
        "expected/statistics/permutation_100/median_distances_COMPARISON.csv",
      );
      const pairs = {
        basal_active: "Basal-Active",
        matrix_active: "Matrix-Active",
        high_matrix: "YBX1_High-Matrix",
      };
      for (const [name, pair] of Object.entries(pairs)) {
        const theirs = await reference(
          `expected/Heterotypic_interactions/${pair}/${pair}-distances.csv`,
        );
        const ours = new Map(rows(name).map((row) => [nameOf(row), row]));
        assert.equal(ours.size, theirs.length);
        for (const { CellName1, CellName2, distance } of theirs) {
          assert.equal(nameOf(ours.get(`${CellName1}`)!, "nearest_id"), CellName2);
          close(ours.get(`${CellName1}`)!.distance, distance);
        }
        for (const { comparison, median_distance } of medians.filter((row) => row.pair === pair)) {
          close(
            rows(`${name}.test`).find((row) => row.name === comparison)!.median,
            median_distance,
          );
        }
      }
    });
  },
});

Deno.test("cell functions measure parts, children and neighbours in a stack with tall voxels", async () => {
  const plane = (digits: string) => ({
    shape: [3, 1, 6],
    data: Uint8Array.from(digits.replaceAll(" ", ""), Number),
  });
  const channels = {
    body: plane("111000 000011 110000"),
    spot: plane("101000 000001 000000"),
    stain: plane("159000 000024 660000"),
  };
  const { rows } = await analyse(
    `[masks]
spotted = spot > 0
[objects]
bodies = components(body > 0)
spots = components(spotted)
[cells]
objects = bodies
[measures]
total = sum(stain)
middle = median(stain)
spread = sd(stain)
in_spots = mean(stain, spots)
outside = max(stain, !spotted)
children = count(spots)
covered = overlap(spotted)
to_spots = distance(spotted)
to_first = distance(id == 1)
near = neighbours(all, 2.5 um)
bright = stain > gate(stain)`,
    { samples: [{ name: "stack", channels, pixelSize: { x: 0.5, y: 0.5, z: 1 } }] },
  );
  const expected = {
    total: [15, 6, 12],
    middle: [5, 3, 6],
    spread: [Math.sqrt(32 / 3), 1, 0],
    in_spots: [5, 4, NaN],
    outside: [5, 2, 6],
    children: [2, 1, 0],
    covered: [2 / 3, 0.5, 0],
    to_spots: [1, 0, Math.sqrt(16.25)],
    to_first: [NaN, Math.sqrt(16.25), Math.sqrt(16.25)],
    near: [2, 2, 2],
    bright: [1, 0, 1],
  };
  for (const [name, values] of Object.entries(expected)) {
    assert.deepEqual(rows("cells").map((row) => row[name]), values, name);
  }
});

const FROM_TABLE = `
[cells]
table = cells.csv
[neighbourhoods niche]
radius = 15
count  = 2
permutations = 99
[types]
A = marker > 0
B = marker < 0
[aggregates knots]
cells = A
reach = 11
[distances contact]
from = A
to   = B
[measures]
knotted = knots
`;

/** A lattice whose left half is A and right half B, a sample with only A, and one with one cell. */
function latticeTable(): string {
  const lines = ["sample,x,y,marker", "lone,5,5,1", "plain,0,0,1", "plain,3,4,1", "plain,,,1"];
  for (let i = 0; i < 400; i++) {
    lines.push(`halves,${10 * (i % 20)},${10 * Math.floor(i / 20)},${i % 20 < 10 ? 1 : -1}`);
  }
  return lines.join("\n");
}

Deno.test("cells from a table alone get every analysis, and scant samples a warning", async () => {
  using folder = scratch({ "cells.csv": latticeTable() });
  const { rows, record } = await analyse(FROM_TABLE, { path: folder.path("a.recipe") });
  const of = (name: string, sample: string) => rows(name).filter((row) => row.sample === sample);
  assert.deepEqual(of("knots.summary", "halves").map((row) => [row.cells, row.x, row.y]), [[
    196,
    45,
    95,
  ]]);
  assert.equal(of("knots", "halves").filter((row) => row.core).length, 8 * 18);
  assert.equal(of("cells", "halves").filter((row) => row.knotted).length, 196);
  assert.deepEqual(new Set(rows("contact").map((row) => row.sample)), new Set(["halves"]));
  const test = new Map(rows("contact.test").map((row) => [row.name, row]));
  assert.deepEqual([test.get("halves")!.median, test.get("halves")!.p_farther], [55, 1 / 1001]);
  assert.deepEqual([test.get("lone")!.cells, test.get("lone")!.p], [0, NaN]);
  assert.equal(
    of("niche.enrichment", "halves").find((row) => row.from === "A" && row.to === "B")!.p_fewer,
    0.01,
  );
  assert.equal(new Set(of("cells", "halves").map((row) => `${row.type} ${row.niche}`)).size, 2);
  assert.deepEqual(of("niche", "plain").map((row) => row.neighbours), [1, 1, 0]);
  const warned = record.warnings.filter(({ message }) =>
    message.includes("no cell is `B`, so there are no distances")
  );
  assert.deepEqual(warned.map(({ sample }) => sample).sort(), ["lone", "plain"]);
});

Deno.test({
  name: "the adapter gives the CPU's tables",
  ignore: await noGpu(),
  async fn() {
    using folder = scratch({ "cells.csv": latticeTable() });
    const path = folder.path("a.recipe"),
      onGpu = await analyse(FROM_TABLE, { path, backend: "gpu" });
    assert.ok(
      onGpu.record.steps.some(({ section, backend }) => section === "contact" && backend === "gpu"),
    );
    assert.deepEqual(onGpu.tables, (await analyse(FROM_TABLE, { path })).tables);
  },
});

Deno.test("an image without cells gives tables that have their headers", async () => {
  using folder = scratch();
  const samples = [{
    name: "blank",
    channels: { marker: { shape: [8, 8], data: new Uint8Array(64) } },
  }];
  const recipe = FROM_TABLE.replace("table = cells.csv", "objects = components(marker > 0)") +
    "[areas]\nshare = marker >= 0 within marker > 0";
  const { record } = await analyse(recipe, { samples, out: folder.path() });
  assert.equal(folder.read("knots.csv"), "sample,id,aggregate,core\n");
  assert.equal(folder.read("contact.csv"), "sample,id,nearest_id,distance\n");
  assert.equal(
    folder.read("areas.csv"),
    "sample,name,within,area,within_area,percent\nblank,share,marker > 0,0,0,\n",
  );
  const sections = new Set(record.warnings.map(({ section }) => section));
  for (const name of ["knots", "contact", "niche", "areas"]) assert.ok(sections.has(name), name);
});

Deno.test("[areas] splits at `within` only where it joins two masks", async () => {
  const channels = { "per cell": { shape: [1, 4], data: new Uint8Array([0, 1, 2, 9]) } },
    samples = [{ name: "a", channels }];
  const { rows } = await analyse(
    "[masks]\nsupper = `per cell` > 0\n[areas]\nhigh = `per cell` > percentile(`per cell`, 50, within = supper) within supper",
    { samples },
  );
  assert.deepEqual([rows("areas")[0].area, rows("areas")[0].within_area], [1, 3]);
  const { diagnostics } = await compile("[areas]\nhigh = `per cell` > 0 within", { samples });
  assert.deepEqual(diagnostics.map(({ message, column }) => [message, column]), [[
    "`within` needs one mask on each side",
    23,
  ]]);
});
