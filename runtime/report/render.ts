/** Vega-Lite charts to SVG, and SVG to PDF. The libraries load with this module. */

// pdfmake's bundle and its fonts are modules, so unlike pdfkit's own files they need no permission.
import pdfmake from "npm:pdfmake@0.3.11/build/pdfmake.min.js";
import fonts from "npm:pdfmake@0.3.11/build/vfs_fonts.js";
import * as vega from "vega";
import { compile, type TopLevelSpec } from "vega-lite";
import type { Chart } from "./charts/chart.ts";

const INK = "#222";
const CONFIG = {
  aria: false,
  background: "#fff",
  padding: 8,
  font: "Roboto, Helvetica, Arial, sans-serif",
  view: { stroke: null },
  title: { anchor: "start", frame: "bounds", fontSize: 12, color: INK, offset: 10 },
  axis: {
    grid: false,
    domainColor: INK,
    tickColor: INK,
    tickSize: 3,
    titleFontWeight: "normal",
    labelLimit: 300,
    labelFlush: false,
  },
  axisQuantitative: { tickCount: 5 },
  legend: { titleFontWeight: "normal", labelLimit: 300, symbolLimit: 0, offset: 12 },
  header: { labelFontSize: 11, labelPadding: 6, labelLimit: 400 },
  facet: { spacing: 16 },
};

/** What is used of a font that pdfkit has opened. */
interface Face {
  widthOfString(text: string, size: number): number;
  font: { hasGlyphForCodePoint(code: number): boolean };
}

/** A node of Vega's scene graph. */
interface Item {
  items?: Item[];
  url?: string;
  image?: object;
  fontSize?: number;
  fontWeight?: string;
}

pdfmake.addVirtualFileSystem(fonts);
const metrics = await pdfmake.createPdf({ content: [] }).getStream();
const [plain, bold]: Face[] = [false, true].map((bold) =>
  metrics.provideFont("Roboto", bold, false)
);

/** The characters of a text that the PDFs' font lacks. */
export function missingFromFont(text: string): string[] {
  return [...new Set(text.match(/[^\0-~]/gu))]
    .filter((letter) => !plain.font.hasGlyphForCodePoint(letter.codePointAt(0)!));
}

/** Without a canvas Vega only guesses. The margin is for Arial, which stands in for Roboto. */
function widthOf({ fontSize = 11, fontWeight }: Item, text: unknown): number {
  const lacking = missingFromFont(`${text}`);
  const wide = [...`${text}`].filter((letter) => lacking.includes(letter)).length;
  const face = fontWeight === "bold" ? bold : plain;
  return 1.07 * face.widthOfString(`${text}`, fontSize) + 0.6 * fontSize * wide;
}

/** Outside a browser Vega cannot load a picture, and would leave its address out. */
function keepPictures(item: Item): void {
  if (item.url) item.image = { url: item.url, src: item.url, complete: true, width: 1, height: 1 };
  item.items?.forEach(keepPictures);
}

/** A chart as SVG, with its size in points. */
export interface Drawing {
  svg: string;
  width: number;
  height: number;
}

export async function draw(chart: Chart): Promise<Drawing> {
  const logger = vega.logger(vega.Error, undefined, (_method, _level, [fault]) => {
    throw fault;
  });
  const { spec } = compile({ ...chart, config: CONFIG } as unknown as TopLevelSpec, { logger });
  // The measure is Vega's for the whole process, which may use it too.
  const { textMetrics } = vega as unknown as { textMetrics: { width: unknown } };
  const before = textMetrics.width;
  textMetrics.width = widthOf;
  const view = new vega.View(vega.parse(spec), { renderer: "none", logger });
  try {
    await view.runAsync();
    keepPictures((view.scenegraph() as unknown as { root: Item }).root);
    const svg = await view.toSVG();
    const [, width, height] = svg.match(/ width="([\d.]+)" height="([\d.]+)"/)!.map(Number);
    return { svg: svg.replace(/ class="[^"]*"| pointer-events="none"/g, ""), width, height };
  } finally {
    textMetrics.width = before;
    view.finalize();
  }
}

/** One SVG of drawings, one under another. Its ids start with `prefix`, to share a page with others. */
export function joinDrawings(drawings: readonly Drawing[], prefix: string): string {
  const width = Math.max(...drawings.map(({ width }) => width));
  const ids = new Map<string, number>();
  let height = 0;
  const groups = drawings.map(({ svg, height: own }) => {
    const inside = svg.slice(svg.indexOf(">") + 1, svg.lastIndexOf("<"));
    return `<g transform="translate(0,${(height += own) - own})">${inside}</g>`;
  }).join("").replace(/(?<=<\w+ id="|="url\(#)(?:gradient_|clip)\d+(?=[")])/g, (id) => {
    if (!ids.has(id)) ids.set(id, ids.size);
    return `${prefix}-${ids.get(id)}`;
  });
  return '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" ' +
    `width="${width}" height="${height}" viewBox="0 0 ${width} ${height}">` +
    `<rect width="${width}" height="${height}" fill="#fff"/>${groups}</svg>`;
}

/** A PDF with a page for each drawing, and its font embedded. It has no date, so that runs agree. */
export async function pdfOf(drawings: readonly Drawing[], title: string): Promise<Uint8Array> {
  const content = drawings.map(({ svg, width, height }) => ({
    section: [{ svg, width, height }],
    pageSize: { width, height: height + 1 },
    pageOrientation: width > height + 1 ? "landscape" : "portrait",
    pageMargins: 0,
  }));
  const info = { title, creator: "cellplan", creationDate: new Date(0) };
  return new Uint8Array(await pdfmake.createPdf({ content, info }).getBuffer());
}
