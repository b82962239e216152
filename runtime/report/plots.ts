/** Draws the figures of one part of a study. */

import { sha256 } from "../engine/hashes.ts";
import type { StudyContext } from "../engine/step.ts";
import { type Colors, Palette } from "../image/colours.ts";
import type { Chart } from "./charts/chart.ts";
import { clusterFigures, gateFigures, labelFigures, shareFigures } from "./figures/cells.ts";
import { type Figure, Study } from "./figures/figure.ts";
import {
  simpliAreas,
  simpliClusters,
  simpliPhenotypes,
  simpliTypes,
} from "./figures/simpli_cells.ts";
import { simpliAggregates, simpliDistances, simpliPermutations } from "./figures/simpli_spatial.ts";
import { aggregateFigures, distanceFigures, neighbourhoodFigures } from "./figures/spatial.ts";
import type { Drawing } from "./pdf.ts";

/** A figure as its two files. */
export interface Plot extends Omit<Figure, "charts"> {
  svg: string;
  pdf: Uint8Array;
}

const MAKERS: Record<string, (parts: never, study: Study) => Figure[]> = {
  shares: shareFigures,
  labels: labelFigures,
  gate: gateFigures,
  clusters: clusterFigures,
  aggregates: aggregateFigures,
  distances: distanceFigures,
  neighbourhoods: neighbourhoodFigures,
  simpli_area: simpliAreas,
  simpli_type: simpliTypes,
  simpli_thresholding: simpliPhenotypes,
  simpli_cluster: simpliClusters,
  simpli_homotypic: simpliAggregates,
  simpli_heterotypic: simpliDistances,
  simpli_permuted: simpliPermutations,
};

export async function drawPlots(
  { kind, parts, colors }: { kind: string; parts: unknown; colors: Colors },
  { samples, warn, compute }: StudyContext,
): Promise<Plot[]> {
  const figures = MAKERS[kind](parts as never, new Study(samples, new Palette(colors, warn)));
  const plots: Plot[] = [], drawn = new Map<Chart, Drawing>();
  for (const [turn, { charts, ...figure }] of figures.entries()) {
    const present = charts.filter((chart) => chart !== undefined);
    if (present.length === 0) continue;
    await compute.checkpoint(turn / figures.length);
    const { draw, joinDrawings } = await import("./render.ts");
    const { missingFromFont, pdfOf } = await import("./pdf.ts");
    for (const chart of present) drawn.set(chart, drawn.get(chart) ?? await draw(chart));
    const drawings = present.map((chart) => drawn.get(chart)!);
    const svg = joinDrawings(drawings, `p${sha256(figure.path.join("/")).slice(0, 8)}`);
    if (missingFromFont(svg).length > 0) {
      warn("some names have characters that the PDFs' font lacks; the SVG files show them");
    }
    plots.push({ ...figure, svg, pdf: await pdfOf(drawings, figure.path.at(-1)!) });
  }
  return plots;
}
