/** Works out the samples of a recipe: their files, channels, groups and pixel sizes. */

import { unquote } from "../../dsl/characters.ts";
import type { Span } from "../../dsl/source.ts";
import { didYouMean } from "../../dsl/suggest.ts";
import type { Section, Text } from "../../dsl/syntax.ts";
import { entryOf } from "../check/keys.ts";
import type { Compilation } from "../compilation.ts";
import { isPhysical } from "../plan/args.ts";
import type { Arg, PixelSize, Sample } from "../plan/schema.ts";
import { SAMPLE_KEYS } from "../sections/samples.ts";
import { samplesOfCellFile } from "./cell_file.ts";
import type { Draft } from "./draft.ts";
import { openDraft, type Opened, type Reading, splitAcquisitions } from "./headers.ts";
import { implyShapes } from "./implied.ts";
import { draftFromSection, draftsFromFiles } from "./listed.ts";
import { applyPanel, type Panel, readPanel } from "./panel.ts";
import { applyGroups, draftsFromTable } from "./table.ts";

/** The checked keys of `[samples]`, and their texts. */
interface Settings {
  values: Record<string, Arg>;
  text(key: string): Text | undefined;
}

async function listDrafts(
  c: Compilation,
  sections: readonly Section[],
  { text }: Settings,
): Promise<Draft[]> {
  const [files, table] = [text("files"), text("table")];
  const listed = [
    ...files ? draftsFromFiles(c, files) : [],
    ...table ? await draftsFromTable(c, table, text("folder")) : [],
    ...sections.filter(({ kind }) => kind.text === "sample").map((section) =>
      draftFromSection(c, section)
    ),
  ];
  const drafts = new Map<string, Draft>();
  for (const whole of listed) {
    for (const draft of await splitAcquisitions(c, whole)) {
      // Some file systems ignore letter case, and each sample gets a folder.
      const twin = drafts.get(draft.name.toLowerCase());
      if (!twin) drafts.set(draft.name.toLowerCase(), draft);
      else {
        const message = twin.name === draft.name
          ? `two samples are named \`${draft.name}\``
          : `samples \`${twin.name}\` and \`${draft.name}\` differ only in letter case`;
        c.problems.error(draft.span, message, "rename one of them");
      }
    }
  }
  return [...drafts.values()];
}

function withoutExcluded(c: Compilation, drafts: Draft[], exclude?: Text): Draft[] {
  const excluded = exclude ? c.items(exclude) : [];
  const names = drafts.map(({ name }) => name);
  for (const { text, span } of excluded.filter(({ text }) => !names.includes(text))) {
    c.problems.warning(span, `there is no sample \`${text}\``, didYouMean(text, names));
  }
  const kept = drafts.filter(({ name }) => !excluded.some(({ text }) => text === name));
  if (kept.length === 0 && drafts.length > 0) {
    c.problems.error(exclude!.span, "every sample is excluded", "keep at least one");
  }
  return kept;
}

function microns(c: Compilation, { values, text }: Settings, key: string): number | undefined {
  const value = values[key];
  if (value === undefined || isPhysical(value)) return value?.$um;
  return c.problems.error(
    text(key)!.span,
    `\`${key}\` needs a physical unit`,
    `write \`${typeof value === "number" ? value : 1} um\``,
  );
}

/** The files' pixel size comes first, unless the recipe overrides it. */
function pixelSizeOf(
  c: Compilation,
  sample: Opened,
  given: Settings & { own?: number },
): PixelSize | undefined {
  const stated = sample.pixelSize;
  const side = given.own ?? microns(c, given, "pixel_size");
  const step = microns(c, given, "plane_spacing");
  const override = given.values.override_pixel_size || given.own !== undefined;
  if (stated && side !== undefined && !override && Math.abs(stated.x / side - 1) > 0.01) {
    const message = `the files state a pixel size of ${
      Number(stated.x.toPrecision(4))
    } µm, which is used instead`;
    c.problems.warning(
      given.text("pixel_size")!.span,
      message,
      "if the files are wrong, add `override_pixel_size = true`",
    );
  }
  const flat = side !== undefined && (override || !stated) ? { x: side, y: side } : stated;
  return flat && { x: flat.x, y: flat.y, z: override ? step ?? stated?.z : stated?.z ?? step };
}

/** Tells apart channels that a file names alike; using that name is then an error. */
function separateTwins(c: Compilation, sample: Opened, span: Span): void {
  for (const [name, twins] of Map.groupBy(sample.channels, (channel) => channel.name)) {
    if (twins.length === 1) continue;
    twins.slice(1).forEach((twin, index) => twin.name = `${name}_${index + 2}`);
    if (c.ambiguous.has(name)) continue;
    c.ambiguous.set(name, sample.name);
    const message = `sample \`${sample.name}\` has ${twins.length} channels named \`${name}\``;
    c.problems.warning(
      span,
      message,
      `the second is \`${twins[1].name}\` here; a \`panel\` can rename them`,
    );
  }
}

/** `channels = A, B` is a panel with only names. */
function inlinePanel(c: Compilation, names: Text): Panel {
  return { span: names.span, rows: c.items(names).map((marker) => ({ marker, keep: true })) };
}

async function readSamples(c: Compilation, sections: readonly Section[]): Promise<void> {
  const section = sections.find(({ kind }) => kind.text === "samples");
  const errors = c.problems.errors;
  const values = section && c.read(section, SAMPLE_KEYS) || {};
  const text = (key: string): Text | undefined => {
    const value = entryOf(section, key)?.value;
    return value && !["", "None"].includes(unquote(c.expand(value).text)) ? value : undefined;
  };
  const settings = { values, text };
  let drafts = await listDrafts(c, sections, settings);
  if (drafts.length === 0) c.blind ||= c.problems.errors > errors;
  drafts = withoutExcluded(c, await samplesOfCellFile(c, { sections, drafts }), text("exclude"));
  const panels = new Map<string, Panel | undefined>();
  const shared = text("panel") && c.locate(text("panel")!);
  for (const draft of drafts) {
    const path = draft.panel ?? shared;
    if (path && !panels.has(path)) {
      panels.set(path, await readPanel(c, { path, span: text("panel")?.span ?? draft.span }));
    }
    const panel = path ? panels.get(path) : text("channels") && inlinePanel(c, text("channels")!);
    const planes = values.planes as Reading["planes"];
    const time = typeof values.time === "number" ? values.time - 1 : undefined;
    const sample = await openDraft(c, draft, {
      time,
      planes,
      hasPanel: !!panel && panel.rows.length > 1,
    });
    if (!sample || path && !panel) c.blind = true;
    if (!sample) continue;
    if (panel && !sample.fault && sample.channels.length > 0) {
      sample.channels = applyPanel(c, panel, sample);
    }
    separateTwins(c, sample, draft.span);
    sample.pixelSize = pixelSizeOf(c, sample, { ...settings, own: draft.pixelSize });
    for (const channel of sample.channels) {
      if (channel.metal) c.metals.set(channel.metal, channel.name);
      delete channel.metal;
      delete channel.anonymous;
    }
    c.samples.push(sample);
  }
  await implyShapes(c, sections);
  const excluded = text("exclude") ? c.items(text("exclude")!).map((item) => item.text) : [];
  if (text("groups")) await applyGroups(c, text("groups")!, excluded);
}

/** Fills in the samples, unless a script supplies them, and the channels that they share. */
export async function resolveStudy(
  c: Compilation,
  sections: readonly Section[],
  supplied?: readonly Sample[],
): Promise<void> {
  if (supplied) c.samples.push(...supplied);
  else await readSamples(c, sections);
  const sound = c.samples.filter(({ fault }) => !fault);
  c.blind ||= sound.length === 0;
  c.channels = (sound[0]?.channels ?? []).map(({ name }) => name)
    .filter((name) =>
      sound.every(({ channels }) => channels.some((channel) => channel.name === name))
    );
  c.sizes.length = 0;
  c.parameters.clear();
}
