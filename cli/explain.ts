/** `cellplan explain` */

import { shownPath } from "../compiler/inputs.ts";
import { OPERATIONS } from "../compiler/operations/mod.ts";
import { isPathRef, isPhysical, isStepRef } from "../compiler/plan/args.ts";
import type { Arg, Plan, Step } from "../compiler/plan/schema.ts";
import { inputFiles } from "../runtime/engine/keys.ts";
import { schedule } from "../runtime/engine/schedule.ts";
import { permissionsFor } from "../share/permissions.ts";
import { Reads } from "../share/watch.ts";
import { print, readArguments, RUNNING } from "./command.ts";
import { COMPILING, openPlan, outputFolder } from "./open.ts";
import { shownShape } from "../compiler/plan/sample.ts";

const MOST_LISTED = 20;

function showArg(arg: Arg | undefined): string {
  if (typeof arg === "number") return `${Number(arg.toPrecision(6))}`;
  if (typeof arg !== "object" || arg === null) return `${arg}`;
  if (isStepRef(arg)) return `#${arg.$step}`;
  if (isPhysical(arg)) return `${showArg(arg.$um)} um${arg.power === 1 ? "" : arg.power}`;
  if (isPathRef(arg)) return arg.$path;
  if (!Array.isArray(arg)) return "{…}";
  const infix = arg.length === 3 && typeof arg[0] === "string" && /^\W+$/.test(arg[0]);
  return infix
    ? `(${showArg(arg[1])} ${arg[0]} ${showArg(arg[2])})`
    : `(${arg.map(showArg).join(", ")})`;
}

/** The operation with the arguments that are not its defaults. */
function showStep({ op, args }: Step): string {
  const shown = OPERATIONS.get(op)!.parameters
    .filter(({ name, default: given }) => name in args && showArg(args[name]) !== showArg(given))
    .map(({ name }) =>
      isStepRef(args[name]) || name === "formula"
        ? showArg(args[name])
        : `${name}=${showArg(args[name])}`
    );
  const text = `${op} ${shown.join(" ")}`;
  return text.length > 110 ? `${text.slice(0, 109)}…` : text;
}

function stepTable(
  { steps }: Plan,
  { needed, backend = "auto" }: { needed: readonly number[]; backend?: string },
): string[] {
  const kernels = backend === "auto" ? "gpu or cpu" : backend;
  const rows = [
    ["#", "for", "type", "runs", "on", "step"],
    ...needed.map((index) => {
      const { section, type, scope, op } = steps[index];
      return [
        `${index}`,
        section,
        type,
        scope === "study" ? "once" : "per sample",
        OPERATIONS.get(op)!.gpu ? kernels : "cpu",
        showStep(steps[index]),
      ];
    }),
  ];
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  return rows.map((row) =>
    row.map((field, column) => field.padEnd(widths[column])).join("  ").trimEnd()
  );
}

const WRITTEN: Record<string, string> = {
  write_table: "NAME.csv",
  write_labels: "SAMPLE/NAME.labels.tif",
  write_image: "SAMPLE/NAME.tif",
  write_overlay: "SAMPLE/NAME.overlay.png",
};

function writtenBy({ op, args }: Step): string[] {
  if (/^(?:summarize|list|tell)_/.test(op)) return [];
  return [
    op in WRITTEN
      ? WRITTEN[op].replace("NAME", () => `${args.name}`)
      : OPERATIONS.get(op)!.help.replace(/^Writes |\.$/g, ""),
  ];
}

function part(title: string, lines: readonly string[], most = Infinity): void {
  const more = lines.length > most ? [`… and ${lines.length - most} more`] : [];
  print([title, ...[...lines.slice(0, most), ...more].map((line) => `  ${line}`), ""].join("\n"));
}

const forShell = (word: string): string =>
  /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;

export default async function explain(args: string[]): Promise<number> {
  const given = readArguments(args, { ...COMPILING, ...RUNNING }, { foreign: true });
  const reads = new Reads();
  const { file, plan, errors } = await openPlan(given, reads.watch);
  if (!plan || errors > 0) return 1;
  const out = outputFolder(plan, given.values.out);
  const writers = [...plan.steps.keys()].filter((step) =>
    plan.steps[step].type === "files" &&
    !(given.values["no-report"] && OPERATIONS.get(plan.steps[step].op)!.report)
  );
  const samples = plan.samples.map(({ name, shape, channels, group }) =>
    [
      name,
      shape && shownShape(shape),
      channels.length > 0 && channels.map((each) => each.name).join(" "),
      group && `group ${group}`,
    ].filter(Boolean).join(", ")
  );
  part("Samples", samples, MOST_LISTED);
  const { needed } = schedule(plan.steps, { wanted: writers, kept: [] });
  part("Steps", stepTable(plan, { needed, backend: given.values.backend }));
  part("Reads", [
    ...new Set([file, ...[...reads.texts.keys(), ...inputFiles(plan)].map(shownPath)]),
  ], MOST_LISTED);
  part(`Writes, under ${out}`, [
    ...new Set(writers.flatMap((step) => writtenBy(plan.steps[step]))),
    "run.json",
  ]);
  const permissions = await permissionsFor(plan, { read: [file, ...reads.paths], out });
  part("Permissions for `deno run`, with --no-cache", [permissions.map(forShell).join(" ")]);
  return 0;
}
