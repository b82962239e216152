import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { inflateSync } from "node:zlib";
import type { Page } from "playwright-core";
import { compile, run, RunError, type SampleData } from "../mod.ts";
import { openImage } from "../runtime/io/open.ts";
import { encodeTiff } from "../runtime/io/tiff_write.ts";
import { noBrowser, openBrowser } from "./browser.ts";
import { compileStudy } from "./simpli_support.ts";
import { HEAD, runRecipe, STUDY } from "./study.ts";
import { data, noData, scratch } from "./support.ts";

const ODD = '<b>&"x"';

/** The texts of an SVG, as a reader sees them. */
function textsOf(svg: string): string[] {
  return [...svg.matchAll(/>([^<>]+)<\/(?:text|tspan)>/g)].map(([, text]) =>
    text.replaceAll("&lt;", "<").replaceAll("&gt;", ">").replaceAll("&amp;", "&")
  );
}

/** A PDF's streams, inflated. */
function streamsOf(path: string): string {
  const bytes = Deno.readFileSync(path), text = new TextDecoder("latin1").decode(bytes);
  return [...text.matchAll(/\/Length (\d+)[^]*?stream\n/g)].map(({ 0: head, 1: length, index }) =>
    inflateSync(bytes.subarray(index + head.length, index + head.length + +length)).toString()
  ).join("");
}

/** Works the viewer as a user does. Places are in pixels of an image of `shape`, when all is on view. */
function viewerOf(page: Page, [rows, columns]: number[]) {
  const drawn = () => page.waitForSelector('#viewer[aria-busy="false"]');
  const boxOf = async () => (await drawn(), (await page.locator("canvas").boundingBox())!);
  const placeOf = ({ width, height }: { width: number; height: number }, [x, y]: number[]) => {
    const zoom = Math.min(width / columns, height / rows);
    return [width / 2 + (x + 0.5 - columns / 2) * zoom, height / 2 + (y + 0.5 - rows / 2) * zoom];
  };
  return {
    async pointAt(...place: number[]): Promise<string> {
      const box = await boxOf(), [x, y] = placeOf(box, place);
      await page.mouse.move(box.x + x, box.y + y);
      const tip = page.locator(".tip");
      return await tip.isVisible() ? (await tip.innerText()).replace(/\s+/g, " ") : "";
    },
    async colourAt(...place: number[]): Promise<number[]> {
      const pen = 'document.querySelector("canvas").getContext("2d")';
      const [x, y] = placeOf(await boxOf(), place).map(Math.floor);
      return page.evaluate(`[...${pen}.getImageData(${x}, ${y}, 1, 1).data.slice(0, 3)]`);
    },
  };
}

Deno.test({
  name: "the report shows each sample's image, cells and values, and names as they were typed",
  ignore: noBrowser,
  async fn() {
    const groups = `sample_name,comparison\na,"<i>""g"\nb,</script>\n`;
    using folder = scratch({ ...STUDY, "groups.csv": groups });
    const recipe =
      `[recipe]\ntitle = '${ODD}'\n${HEAD.replace("[objects]", "groups = groups.csv\n$&")}` +
      `[types]\n\`${ODD}\` = CD3 > 5\n[colors]\n\`${ODD}\` = red3\nUNASSIGNED = bleu\nNobody = red\n`;
    await runRecipe(folder, recipe, { out: folder.path("out"), report: true });
    await using browser = await openBrowser();
    const { page, errors } = await browser.open(pathToFileURL(folder.path("out/report.html")).href);
    const { pointAt, colourAt } = viewerOf(page, [3, 5]);

    assert.equal(await page.title(), ODD);
    assert.equal(await page.locator("h1").innerText(), ODD);
    assert.equal(await page.locator("#recipe pre").textContent(), recipe);
    assert.deepEqual(await page.locator("#sample option").allTextContents(), [
      'a (<i>"g)',
      "b (</script>)",
    ]);
    assert.match(await page.locator("#warnings").innerText(), /bleu is neither an R colour/);
    assert.match(await page.locator("#warnings").innerText(), /nothing is named Nobody/);
    for (const part of [".legend", "#counts", "#plots svg", "#tests"]) {
      assert.ok((await page.locator(part).first().textContent())!.includes(ODD), part);
    }

    assert.equal(await pointAt(0, 0), `cells 1 type ${ODD} CD3 8 CD8 1 x 0.5 y 0.5 area 4`);
    assert.match(await pointAt(3, 1), /^cells 2 type UNASSIGNED CD3 3 /);
    assert.equal(await pointAt(2, 2), "");
    // CD3 is 9 there, its greatest value, and CD8 is switched off.
    const [grey, ...rest] = await colourAt(4, 2);
    assert.ok(grey > 150 && rest.every((level) => level === grey));
    await page.getByLabel("Black point of CD3").fill("0.5");
    assert.deepEqual(await colourAt(3, 1), [0, 0, 0]);
    await page.getByLabel("CD3", { exact: true }).uncheck();
    await page.getByLabel("CD8", { exact: true }).check();
    assert.deepEqual(await colourAt(4, 2), [255, 0, 255]);
    await page.getByLabel("CD8", { exact: true }).uncheck();
    assert.deepEqual(await colourAt(1.499, 0.5), [205, 0, 0]);
    await page.locator(".legend input").first().uncheck();
    assert.deepEqual(await colourAt(1.499, 0.5), [0, 0, 0]);

    await page.getByLabel("next sample").click();
    assert.match(await pointAt(3, 0), /^cells 2 .* CD3 9 CD8 8/);
    await page.mouse.down();
    await pointAt(2, 2);
    await page.mouse.up();
    assert.match(await pointAt(2, 2), /^cells 2 /, "dragging pans");
    await page.getByLabel("Show the whole image").click();
    assert.equal(await pointAt(4, 0), "");
    await pointAt(3, 0);
    await page.mouse.wheel(0, -900);
    await page.waitForSelector(".tip", { state: "hidden" });
    assert.match(await pointAt(4, 0), /^cells 2 /, "the wheel zooms about the pointer");
    assert.deepEqual(errors, []);
  },
});

Deno.test({
  name: "the viewer goes through a stack's slices, and shows a cell table as dots",
  ignore: noBrowser,
  async fn() {
    const stack = encodeTiff({ shape: [3, 1, 2], data: Uint16Array.of(1, 0, 0, 0, 0, 2) });
    const cells = "id,x,y,CD3,kind\n7,-50,10,0.25,p\n8,50,10,4,q\n0,0,10,1.5,q\n";
    using folder = scratch({ "s.tif": stack, "cells.csv": cells });
    await using browser = await openBrowser();
    const open = async (out: string, recipe: string) => {
      const { files } = await runRecipe(folder, recipe, { out: folder.path(out), report: true });
      assert.deepEqual(files.filter((file) => file.startsWith("plots/")), []);
      return browser.open(pathToFileURL(folder.path(out, "report.html")).href);
    };

    const deep = await open("deep", '[samples]\nfiles = s.tif\n[objects]\nspots = labels("s.tif")');
    const { pointAt } = viewerOf(deep.page, [1, 2]);
    assert.equal(await pointAt(1, 0), "");
    await deep.page.getByLabel("Slice").fill("2");
    assert.match(await pointAt(1, 0), /^spots 2 /);
    assert.equal(await deep.page.locator(".slices output").innerText(), "3 of 3");

    const flat = await open("flat", "[cells]\ntable = cells.csv");
    assert.match(await viewerOf(flat.page, [1, 1]).pointAt(0, 0), /^cells 0 .*CD3 1.5/);
    assert.deepEqual([...deep.errors, ...flat.errors], []);
  },
});

Deno.test("every kind of plot is written as SVG and PDF, with its test, gate and colours", async () => {
  const rows = ["a", "b", "c", "d"].flatMap((sample, at) =>
    Array.from({ length: 40 }, (_, cell) => {
      const [x, y] = [cell % 8 * 10, (cell >> 3) * 10];
      return [sample, cell + 1, x, y, cell < 10 + 4 * at ? 9 + cell / 50 : cell / 50, cell % 7];
    })
  );
  using folder = scratch({
    "cells.csv": `sample,id,x,y,CD3,CD8\n${rows.join("\n")}\n`,
    "groups.csv": "sample_name,comparison,color\na,x,gold\nb,x,gold\nc,y,navy\nd,y,navy\n",
  });
  const { files, record } = await runRecipe(
    folder,
    `[samples]\ngroups = groups.csv\n[cells]\ntable = cells.csv
[types]\n\`Жγ\` = CD3 > 4.5\n\`細胞\` = CD8 > 2\n[colors]\n\`Жγ\` = darkorchid2\nx = "#123456"
[clusters kinds]\nmarkers = CD3, CD8\nresolutions = 0.1
[aggregates clumps]\ncells = \`Жγ\`\nreach = 11\nmin_cells = 3
[distances gap]\nfrom = \`Жγ\`\nto = \`細胞\`\npermutations = 50
[neighbourhoods near]\nradius = 15\ncount = 2\npermutations = 20`,
    { out: folder.path("out"), report: true },
  );
  assert.deepEqual(
    record.warnings.filter(({ section }) => section === "report").map(({ message }) => message),
    [
      "some names have characters that the PDFs' font lacks; the SVG files show them",
    ],
  );
  const expected = {
    "types.boxplots": ["Жγ", "細胞"],
    "types.stacked": ["a", "d"],
    "types.dodged": ["x", "y"],
    "types.heatmap": ["CD8"],
    "types.maps": ["x (px)"],
    "gate-CD3": ["4.5"],
    "kinds.boxplots": ["x"],
    "kinds.heatmap": ["CD3"],
    "kinds.umap-clusters": ["UMAP 1"],
    "kinds.umap-samples": ["d"],
    "kinds.umap-markers": ["CD8"],
    "clumps.maps": ["in an aggregate"],
    "gap.density-groups": ["x (n = 24)", "y (n = 40)"],
    "gap.permutations": ["observed", "all samples"],
    "gap.permutations-difference": ["x - y"],
    "near.enrichment": ["細胞"],
    "near.composition": ["Жγ"],
    "near.ripley": ["Жγ"],
  };
  for (const [name, wanted] of Object.entries(expected)) {
    const texts = textsOf(folder.read(`out/plots/${name}.svg`));
    for (const text of wanted) assert.ok(texts.includes(text), `${name} lacks ${text}`);
    assert.ok(files.includes(`plots/${name}.pdf`));
  }
  const boxes = folder.read("out/plots/types.boxplots.svg");
  // Two samples against two that all lie higher give p = 1/3, and so does the FDR if all three labels do.
  assert.ok(textsOf(boxes).includes("FDR = 0.33"));
  for (const colour of ["#123456", "#ffd700", "#000080"]) assert.ok(boxes.includes(colour), colour);
  assert.match(folder.read("out/plots/types.stacked.svg"), /#b23aee/);
  assert.match(folder.read("out/plots/clumps.maps.svg"), /href="data:image\/png;base64,/);
  assert.match(streamsOf(folder.path("out/plots/types.stacked.pdf")), /<0416> <03b3>/);
});

Deno.test("an overlay has the recipe's colours, and without the report nothing else is drawn", async () => {
  using folder = scratch(STUDY);
  const recipe = `${HEAD}[types]\nT = CD3 > 5\n[colors]\nT = "#102030"`;
  const { files, record } = await runRecipe(folder, recipe, { out: folder.path("out") });
  using overlay = await openImage(folder.path("out/a/bodies.overlay.png"));
  const channels = await Promise.all([0, 1, 2].map((channel) => overlay.read({ channel })));
  assert.deepEqual(channels.map(({ data }) => data[1]), [0x10, 0x20, 0x30]);
  assert.deepEqual(files.filter((file) => /report|plots/.test(file)), []);
  assert.deepEqual(record.steps.filter(({ section }) => section === "report"), []);
});

Deno.test("the report tells of a sample that failed, and shows the others", async () => {
  using folder = scratch({ ...STUDY, "masks/b.tif": STUDY["masks/b.tif"].slice(0, 20) });
  await assert.rejects(
    runRecipe(folder, HEAD, { out: folder.path("out"), report: true }),
    RunError,
  );
  const page = folder.read("out/report.html");
  assert.match(page, /class="fault"><b>b: <\/b>[^<]*b\.tif/);
  assert.deepEqual(page.match(/id="scene-\d+"/g), ['id="scene-0"']);
});

Deno.test("with very many samples the page keeps to its size, and says what it leaves out", async () => {
  using folder = scratch();
  const noise = {
    shape: [320, 320],
    data: new Uint8Array(320 ** 2).map((_, at) => 128 * Math.sin(at * at)),
  };
  const samples = Array.from({ length: 160 }, (_, at): SampleData => ({
    name: `s${at}`,
    channels: { a: noise, b: noise },
  }));
  const { plan } = await compile("[recipe]\ntitle = many", { samples });
  await run(plan!, { samples, out: folder.path("out") });
  const page = folder.read("out/report.html");
  assert.ok(page.length > 2e6 && page.length < 18e6, `${page.length} bytes`);
  assert.ok(page.includes("Reduced view. 150 of 160 samples"));
  assert.ok(/mages are at 1\/\d of their resolution/.test(page));
});

Deno.test({
  name: "a SIMPLI study gets its plots under SIMPLI's names, except those that it skips",
  ignore: noData,
  async fn() {
    using folder = scratch();
    const { plan } = await compileStudy(data("simpli/run_from_preprocessed.config"), {
      legacy: "true",
      skip_cell_clustering: "false",
      skip_cluster_visualization: "false",
      skip_homotypic_visualization: "true",
      high_color: "'#00AA11'",
    });
    const { files, record } = await run(plan!, { out: folder.path() });
    assert.deepEqual(record.warnings.filter(({ section }) => section === "report"), []);
    const pair = "Basal-Active/Basal-Active";
    for (
      const file of [
        "Area_Plots/Boxplots/Laminin/Laminin_boxplots.pdf",
        "Cell_Type_Plots/Barplots/dodged_assigned_ony_barplots.pdf",
        "Cell_Type_Plots/Overlays/overlay-S1R2.tiff",
        "Cell_Type_Plots/Overlays/overlay_legend.pdf",
        "Cell_Threshold_Plots/Overlays/Active/Active-overlay-S1R2.tiff",
        "Cell_Threshold_Plots/Density_Plots/Large_Basal-AreaShape_Area-density.pdf",
        "Cell_Cluster_Plots/Active/UMAPs/UMAPs-res_0.5_ids.pdf",
        "Cell_Cluster_Plots/Active/Cluster_Comparisons/comparison-res_1_ids-plots.pdf",
        `Heterotypic_Interaction_Plots/Distance/${pair}-by_category-heterotypic.pdf`,
        `Heterotypic_Interaction_Plots/Permutations/${pair}-difference-heterotypic_permutations.pdf`,
      ]
    ) assert.ok(files.includes(`Plots/${file}`), file);
    assert.ok(!existsSync(folder.path("Plots/Homotypic_Interaction_Plots")));
    assert.ok(!files.some((file) => file.startsWith("plots/")));

    // SIMPLI's own FDR for Active is 0.0635.
    assert.ok(
      textsOf(folder.read("Plots/Cell_Type_Plots/Boxplots/boxplots.svg")).includes("FDR = 0.063"),
    );
    const bars = folder.read("Plots/Cell_Type_Plots/Barplots/stacked_barplots.svg");
    for (const colour of ["#e6007e", "#888888"]) assert.ok(bars.split(colour).length > 6, colour);
    assert.match(
      folder.read("Plots/Cell_Threshold_Plots/Heatmaps/Active-heatmap.svg"),
      /rgb\(0, 170, 17\)/,
    );
  },
});
