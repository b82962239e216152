/** Vega-Lite charts to SVG. The libraries load with this module. */

import * as vega from "vega";
import { compile, type TopLevelSpec } from "vega-lite";
import type { Chart } from "./charts/chart.ts";
import { type Drawing, widthOf } from "./pdf.ts";

const INK = "#222";
const CONFIG = {
  aria: false,
  background: "#fff",
  padding: 8,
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

/** A node of Vega's scene graph. */
interface Item {
  items?: Item[];
  url?: string;
  image?: object;
  fontSize?: number;
  fontWeight?: string;
}

/** Without a canvas Vega only guesses. The margin is for Arial, which stands in for Roboto. */
function measure({ fontSize = 11, fontWeight }: Item, text: unknown): number {
  return 1.07 * widthOf(`${text}`, { size: fontSize, bold: fontWeight === "bold" });
}

/** Outside a browser Vega cannot load a picture, and would leave its address out. */
function keepPictures(item: Item): void {
  if (item.url) item.image = { url: item.url, src: item.url, complete: true, width: 1, height: 1 };
  item.items?.forEach(keepPictures);
}

/** Frames that are not painted, and attributes that change nothing on paper. */
const UNSEEN = [
  /^<path class="(?:back|fore)ground"(?!.* (?:fill|stroke)="#).*/,
  / (?:class|role|aria-[a-z]+|pointer-events|font-family)="[^"]*"/g,
  / (?:opacity="1"|font-weight="normal"|transform="translate\(0,0\)")/g,
];

/** A shorter SVG, which is also quicker to turn into a PDF. Text between tags is left alone. */
function slim(svg: string): string {
  return svg.replace(
    /<[^>]*>/g,
    (tag) =>
      UNSEEN.reduce((left, unseen) => left.replace(unseen, ""), tag)
        .replace(/(?<=\d\.\d\d\d)\d+(?![\de])/g, ""),
  );
}

export async function draw(chart: Chart): Promise<Drawing> {
  const logger = vega.logger(vega.Error, undefined, (_method, _level, [fault]) => {
    throw fault;
  });
  const { spec } = compile({ ...chart, config: CONFIG } as unknown as TopLevelSpec, { logger });
  // The measure is Vega's for the whole process, which may use it too.
  const { textMetrics } = vega as unknown as { textMetrics: { width: unknown } };
  const before = textMetrics.width;
  textMetrics.width = measure;
  const view = new vega.View(vega.parse(spec), { renderer: "none", logger });
  try {
    await view.runAsync();
    keepPictures((view.scenegraph() as unknown as { root: Item }).root);
    const svg = await view.toSVG();
    const [, width, height] = svg.match(/ width="([\d.]+)" height="([\d.]+)"/)!.map(Number);
    return { svg: slim(svg), width, height };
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
    `width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" ` +
    'font-family="Roboto, Helvetica, Arial, sans-serif">' +
    `<rect width="${width}" height="${height}" fill="#fff"/>${groups}</svg>`;
}
