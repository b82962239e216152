/** The parts of the report that are text: counts, tests, warnings, the recipe and its provenance. */

import type { Message, RunRecord } from "../engine/options.ts";
import type { PerSample, StudyContext } from "../engine/step.ts";
import type { Table } from "../values.ts";
import { shortNumber } from "./browser/dom.ts";
import { rowsOf } from "./figures/figure.ts";
import { type Piece, tag, within } from "./html.ts";

/** Of one table or list, in bytes. */
const LONGEST = 120_000;

export const quiet = (...inside: Piece[]): Piece => tag("p", { class: "quiet" }, inside);

/** The items that fit, and a line on those that do not. */
function shortened(items: readonly Piece[], whole: string): [Piece, Piece] {
  const kept = within(items, LONGEST);
  return [
    kept,
    kept.length < items.length &&
    quiet(`These are the first ${kept.length} of ${items.length}; see ${whole}.`),
  ];
}

type Field = string | number;

/** `file` has all of it. Columns with nothing in them are left out. */
function table(head: readonly string[], { rows, file }: { rows: Field[][]; file: string }): Piece {
  const used = [...head.keys()].filter((at) => rows.some((row) => row[at] !== ""));
  const styles = head.map((_, at): Record<string, string> =>
    typeof rows[0]?.[at] === "number" ? { class: "number" } : {}
  );
  const line = (kind: string, fields: readonly Field[]) =>
    tag(
      "tr",
      {},
      used.map((at) => {
        const field = fields[at];
        return tag(kind, styles[at], typeof field === "number" ? shortNumber(field) : field);
      }),
    );
  const [body, rest] = shortened(rows.map((row) => line("td", row)), file);
  return [tag("div", { class: "scroll" }, tag("table", {}, line("th", head), body)), rest];
}

/** A table under the name of its file. */
export function namedTable({ name, table: source }: { name: string; table: Table }): Piece {
  const head = [...source.keys()], file = `${name}.csv`;
  // Rows about the whole study come first, so that no limit cuts them off.
  const ofSample = (row: Record<string, Field>) =>
    +(row.scope === "sample" || (row.sample ?? "all") !== "all");
  const rows = rowsOf(source).sort((a, b) => ofSample(a) - ofSample(b)).map((row) =>
    head.map((key) => row[key])
  );
  return rows.length > 0 && [tag("h3", {}, file), table(head, { rows, file })];
}

/** What the samples have: the number of each set of objects, and `counts.csv`. */
export interface Counted {
  sets: { name: string; count: PerSample<number> }[];
  counts?: Table;
}

export function countTables({ sets, counts }: Counted, { samples }: StudyContext): Piece[] {
  const bySample = (head: string[], fields: (sample: string, at: number) => number[]) =>
    table(["sample", "group", ...head], {
      rows: samples.map(({ name, group = "" }, at) => [name, group, ...fields(name, at)]),
      file: "the CSV files",
    });
  const rows = rowsOf<
    Record<"sample" | "kind" | "family" | "label", string> & { count: number; percent: number }
  >(counts);
  const families = Map.groupBy(
    rows,
    ({ kind, family }) =>
      kind === "area"
        ? `Areas, in % of ${family}`
        : kind === "type"
        ? "Cells by type"
        : `Cells by ${kind} (${family})`,
  );
  return [
    bySample(sets.map(({ name }) => name), (_, at) => sets.map(({ count }) => count(at))),
    ...[...families].map(([title, own]) => {
      const labels = [...new Set(own.map(({ label }) => label))];
      const values = new Map(
        own.map((
          row,
        ) => [`${row.sample}\n${row.label}`, row.kind === "area" ? row.percent : row.count]),
      );
      const fields = (sample: string) =>
        labels.map((label) => values.get(`${sample}\n${label}`) ?? NaN);
      return tag("details", {}, tag("summary", {}, title), bySample(labels, fields));
    }),
  ];
}

/** Each message once, with the samples that it is about. */
export function messageList(messages: readonly Message[], style: "alert" | "fault"): Piece {
  const items = [...Map.groupBy(messages, ({ message }) => message)].map(([message, all]) => {
    const names = all.flatMap(({ sample }) => sample ?? []), [{ hint, at }] = all;
    const listed = names.slice(0, 8).join(", ") +
      (names.length > 8 ? ` and ${names.length - 8} more` : "");
    return tag(
      "div",
      { class: style },
      names.length > 0 && tag("b", {}, `${listed}: `),
      message.split("`").map((part, index) => index % 2 ? tag("code", {}, part) : part),
      (hint || at) && quiet([hint, at].filter(Boolean).join(" · ")),
    );
  });
  return shortened(items, "run.json");
}

export function summaryList(lines: readonly string[]): Piece {
  const [items, rest] = shortened(lines.map((line) => tag("li", {}, line)), "the CSV files");
  const long: Record<string, string> = lines.length > 12 ? { class: "scroll" } : {};
  return lines.length > 0 && [tag("ul", long, items), rest];
}

export function sourceList(sources: readonly { path: string; text: string }[]): Piece[] {
  return sources.map(({ path, text }, at) => {
    const [lines, rest] = shortened(text.split(/(?<=\n)/), path);
    // A parser drops a line break straight after `<pre>`, but not after `<code>`.
    const listing = tag("pre", {}, tag("code", {}, lines));
    return tag("details", at === 0 ? { open: "" } : {}, tag("summary", {}, path), listing, rest);
  });
}

export function provenance(record: RunRecord): Piece {
  const { version, plan_hash, input_hashes, seeds, adapter, steps } = record, file = "run.json";
  const facts = [
    ["cellplan", version],
    ["SHA-256 of the plan", plan_hash],
    ["WebGPU adapter", adapter ?? "none used"],
    ...Object.entries(seeds).map(([name, seed]) => [`seed of ${name}`, `${seed}`]),
  ];
  const times = [...Map.groupBy(steps, ({ section }) => section)].map(([section, own]) => [
    section,
    +own.reduce((sum, { seconds }) => sum + seconds, 0).toFixed(2),
    own.every(({ cached }) => cached)
      ? "the cache"
      : own.some(({ backend }) => backend === "gpu")
      ? "GPU"
      : "CPU",
  ]);
  const inputs = Object.entries(input_hashes);
  return [
    table(["what", "value"], { rows: facts, file }),
    tag(
      "details",
      {},
      tag("summary", {}, `Input files (${inputs.length})`),
      table(["file", "SHA-256"], { rows: inputs, file }),
    ),
    tag(
      "details",
      {},
      tag("summary", {}, "Time taken"),
      table(["result", "seconds", "from"], { rows: times, file }),
    ),
  ];
}
