/** `report.html`: one file that needs nothing else, within a size that can be mailed. */

import { createHash } from "node:crypto";
import { BUDGET } from "../../compiler/operations/report.ts";
import type { PerSample, StudyContext } from "../engine/step.ts";
import { type Colors, Palette } from "../image/colours.ts";
import type { Table } from "../values.ts";
import { startReport } from "./browser/report.ts";
import type { Channel, Layer } from "./browser/scene.ts";
import { PAGE_STYLE, VIEWER_STYLE } from "./browser/style.ts";
import { VIEWER_SCRIPT } from "./browser/viewer.ts";
import { bytesIn, dataTag, Markup, type Piece, tag, within } from "./html.ts";
import {
  type Counted,
  countTables,
  messageList,
  namedTable,
  provenance,
  quiet,
  sourceList,
  summaryList,
} from "./listings.ts";
import type { Plot } from "./plots.ts";
import { sceneOf } from "./views.ts";

export interface ReportArgs extends Counted {
  /** Null where a sample has no such view. */
  channels: PerSample<Channel | null>[];
  layers: PerSample<Layer | null>[];
  /** What the compiler left out of every view. */
  notes: string[];
  plots: Plot[][];
  tests: { name: string; table: Table }[];
  colors: Colors;
}

const SCRIPT = `"use strict";\n${VIEWER_SCRIPT}\n(${startReport})(window);`;

/** The page runs its own script and no other, and fetches nothing. */
const POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; " +
  `script-src 'sha256-${createHash("sha256").update(SCRIPT).digest("base64")}'`;

function viewer(args: ReportArgs, { samples, warn }: StudyContext): Piece {
  const palette = new Palette(args.colors, warn);
  const names: string[] = [];
  const scenes = within(
    samples.values().flatMap((sample, at) => {
      const channels = args.channels.flatMap((view) => view(at) ?? []);
      const layers = args.layers.flatMap((view) => view(at) ?? []);
      if (channels.length + layers.length === 0) return [];
      const scene = sceneOf({ channels, layers }, { sample, palette });
      names.push(sample.group ? `${sample.name} (${sample.group})` : sample.name);
      return [
        dataTag(`scene-${names.length - 1}`, { ...scene, notes: [...scene.notes, ...args.notes] }),
      ];
    }),
    BUDGET.views,
  );
  if (scenes.length === 0) return false;
  const button = (id: string, text: string) =>
    tag("button", {
      id,
      type: "button",
      "aria-label": `${id} sample`,
      ...scenes.length === 1 && { hidden: "" },
    }, text);
  return [
    tag(
      "div",
      { class: "choice" },
      tag(
        "select",
        { id: "sample", "aria-label": "Sample" },
        scenes.map((_, value) => tag("option", { value }, names[value])),
      ),
      button("previous", "‹"),
      button("next", "›"),
      quiet("Drag to pan, scroll to zoom, and point at an object for its values."),
    ),
    scenes.length < samples.length &&
    quiet(`Reduced view. ${scenes.length} of ${samples.length} samples are here.`),
    tag("noscript", {}, "The images need JavaScript: open this file in a browser."),
    tag("div", { id: "viewer" }),
    scenes,
    tag("script", {}, new Markup(SCRIPT)),
  ];
}

/** The plots under their headings. If not all fit, the largest are only named. */
function gallery(
  plots: readonly Plot[],
  { bytes, output }: { bytes: number; output: StudyContext["output"] },
): Piece {
  const fileOf = ({ path }: Plot, extension: string): string =>
    output.pathOf(withExtension(path, extension));
  const link = (plot: Plot, extension: string): Piece =>
    tag(
      "a",
      { href: fileOf(plot, extension).split("/").map(encodeURIComponent).join("/") },
      extension.toUpperCase(),
    );
  const figures = new Map(plots.map((plot) => [
    plot,
    tag(
      "figure",
      {},
      new Markup(plot.svg),
      tag(
        "figcaption",
        {},
        plot.caption,
        " ",
        tag("span", {}, link(plot, "svg"), " · ", link(plot, "pdf")),
      ),
    ),
  ]));
  const bySize = [...figures.values()].sort((a, b) => a.text.length - b.text.length);
  const kept = new Set(within(bySize, bytes));
  return [...Map.groupBy(plots, ({ topic }) => topic)].map(([topic, own]) => {
    const absent = own.filter((plot) => !kept.has(figures.get(plot)!));
    const others = absent.length > 1 ? ` and ${absent.length - 1} more` : "";
    return [
      tag("h3", {}, topic),
      tag(
        "div",
        { class: "figures" },
        own.map((plot) => !absent.includes(plot) && figures.get(plot)),
      ),
      absent.length > 0 &&
      quiet(`Left out to keep this page small: ${fileOf(absent[0], "pdf")}${others}.`),
    ];
  });
}

function withExtension(path: readonly string[], extension: string): string[] {
  return [...path.slice(0, -1), `${path.at(-1)}.${extension}`];
}

/** Writes the plots' files, and gives the plots with paths that differ. */
async function writePlots(plots: readonly Plot[], { output }: StudyContext): Promise<Plot[]> {
  const uses = new Map<string, number>(), written: Plot[] = [];
  for (const plot of plots) {
    // Some file systems do not tell capitals from small letters.
    const name = plot.path.join("/").toLowerCase(), use = (uses.get(name) ?? 0) + 1;
    uses.set(name, use);
    const path = use > 1 ? withExtension(plot.path, `${use}`) : plot.path;
    await output.write(withExtension(path, "svg"), plot.svg);
    await output.write(withExtension(path, "pdf"), plot.pdf);
    written.push({ ...plot, path });
  }
  return written;
}

/** Those of the parts that fit in the text's share of the page. */
function limited(all: readonly Piece[], bytes: number): Piece {
  const kept = within(all, bytes);
  return [kept, kept.length < all.length && quiet("The rest is left out to keep this page small.")];
}

export async function writeReport(args: ReportArgs, context: StudyContext): Promise<void> {
  const { plan, samples, output } = context;
  const plots = await writePlots(args.plots.flat(), context);
  const images = viewer(args, context);
  const { record, summary } = context.soFar(), { failures } = record;
  const warnings = [
    ...plan.warnings?.map((each) => ({ ...each, section: "recipe" })) ?? [],
    ...record.warnings,
  ];
  const title = plan.title ?? plan.sources[0]?.path.split("/").at(-1) ?? "Results";
  const tests = args.tests.map(namedTable).filter(Boolean), share = BUDGET.text / 4;
  const parts: Record<string, Piece> = {
    Images: images,
    Counts: [summaryList(summary), limited(countTables(args, context), share)],
    Plots: false,
    Tests: tests.length > 0 && limited(tests.map((test) => tag("div", {}, test)), share),
    Warnings: warnings.length > 0 && messageList(warnings, "alert"),
    Recipe: plan.sources.length > 0 && limited(sourceList(plan.sources), share),
    Provenance: provenance(record),
  };
  const failed = failures.length > 0 &&
    [tag("h2", {}, "Not everything could be done"), messageList(failures, "fault")];
  const room = BUDGET.page - bytesIn([Object.values(parts), failed]) - BUDGET.text / 10;
  parts.Plots = plots.length > 0 && gallery(plots, { bytes: room, output });

  const sections = Object.entries(parts).filter(([, inside]) => inside);
  const count = `${samples.length} sample${samples.length === 1 ? "" : "s"}`;
  const page = tag(
    "html",
    { lang: "en" },
    tag(
      "head",
      {},
      tag("meta", { charset: "utf-8" }),
      tag("meta", { name: "viewport", content: "width=device-width, initial-scale=1" }),
      tag("meta", { "http-equiv": "Content-Security-Policy", content: POLICY }),
      tag("title", {}, title),
      tag("style", {}, new Markup(PAGE_STYLE + VIEWER_STYLE)),
    ),
    tag(
      "body",
      {},
      tag("h1", {}, title),
      quiet(`${count} · cellplan ${record.version}`),
      tag(
        "nav",
        {},
        sections.map(([name]) =>
          tag(
            "a",
            { href: `#${name.toLowerCase()}` },
            name === "Warnings"
              ? `Warnings (${new Set(warnings.map(({ message }) => message)).size})`
              : name,
          )
        ),
      ),
      failed,
      sections.map(([name, inside]) =>
        tag("section", { id: name.toLowerCase() }, tag("h2", {}, name), inside)
      ),
    ),
  );
  await output.write(["report.html"], ["<!doctype html>\n", page.text]);
}
