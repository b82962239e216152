/** What a sample's files hold, from their headers alone. */

import { basename } from "node:path";
import { didYouMean, listNames } from "../../dsl/suggest.ts";
import type { Compilation } from "../compilation.ts";
import { inputFault, missingFileHint, shownPath } from "../inputs.ts";
import type { ImageHeader } from "../plan/files.ts";
import type { Sample } from "../plan/schema.ts";
import type { Draft, FileUse } from "./draft.ts";
import type { Channel } from "./panel.ts";
import { shownShape } from "../plan/sample.ts";

export interface Opened extends Sample {
  channels: Channel[];
}

export interface Reading {
  /** From 0. */
  time?: number;
  /** With a panel, the pages of a stack that does not say what they are count as channels. */
  hasPanel: boolean;
  /** What the pages of a stack are, if the recipe says. */
  planes?: "channels" | "slices";
}

/** The draft itself, or one for each acquisition of its file. */
export async function splitAcquisitions(c: Compilation, draft: Draft): Promise<Draft[]> {
  const [file] = draft.files;
  if (draft.files.length !== 1 || !c.host.kindOf(file.path)) return [draft];
  // A damaged file is reported when its header is read.
  const all = await c.host.listAcquisitions(file.path).catch((error) => void inputFault(error));
  if (!all) return [{ ...draft, files: [{ ...file, acquisition: undefined }] }];
  const names = all.map(({ name }) => name);
  if (file.acquisition !== undefined && !names.includes(file.acquisition)) {
    const message = `${
      shownPath(file.path)
    } has no acquisition \`${file.acquisition}\` for sample \`${draft.name}\``;
    c.problems.error(file.span, message, didYouMean(file.acquisition, names));
    c.blind = true;
    return [];
  }
  return all.filter(({ name }) => name === (file.acquisition ?? name)).flatMap(
    ({ name, state, note }) => {
      const sample = file.acquisition === undefined && (file.splits || all.length > 1)
        ? `${draft.name}_${name}`
        : draft.name;
      if (state === "planned") {
        c.problems.note(file.span, `sample \`${sample}\` is skipped: ${note}`);
      }
      if (state === "cut") {
        c.problems.warning(
          file.span,
          `sample \`${sample}\` is incomplete: ${note}`,
        );
      }
      return state === "planned"
        ? []
        : [{ ...draft, name: sample, files: [{ ...file, acquisition: name }] }];
    },
  );
}

function channelsOf(
  header: ImageHeader,
): Pick<Channel, "name" | "index" | "metal" | "anonymous">[] {
  if (header.rgb) {
    const colors = ["red", "green", "blue"].map((name, index) => ({ name, index }));
    return [...colors, { name: "gray", index: "gray" }];
  }
  return header.channels.map(({ name, metal }, index) => ({
    name: (name || metal || (header.channels.length === 1 ? "image" : `channel${index + 1}`))
      .normalize(),
    index,
    metal,
    anonymous: !name && !metal,
  }));
}

/** The header with its pages as channels, where that is what they are. */
function asRead(header: ImageHeader, planes: boolean): ImageHeader {
  const [count, ...shape] = header.shape;
  return planes
    ? { ...header, shape, channels: Array.from({ length: count }, () => ({})) }
    : header;
}

/** Adds the channels that one file gives a sample. False after an error. */
function addFile(
  c: Compilation,
  sample: Opened,
  given: { uses: FileUse[]; header: ImageHeader } & Reading,
): boolean {
  const { uses, time } = given;
  const [{ path, span, acquisition }] = uses;
  const stack = given.header.shape.length === 3 && given.header.channels.length === 1;
  const assumed = given.hasPanel && !given.header.axes.includes("Z") ? "channels" : "slices";
  const paged = uses.length > 1 || typeof uses[0].page === "number" && uses[0].page > 0;
  const planes = stack && (paged || (given.planes ?? assumed) === "channels");
  const header = asRead(given.header, planes);
  const where = `${shownPath(path)} of sample \`${sample.name}\``;
  const fail = (message: string, hint: string): boolean =>
    c.problems.error(span, message, hint) ?? false;
  if (sample.shape && `${sample.shape}` !== `${header.shape}`) {
    const sizes = `is ${shownShape(header.shape)}, but its other channels are ${
      shownShape(sample.shape)
    }`;
    return fail(`${where} ${sizes}`, "all channels of a sample must have one size");
  }
  if ((time ?? 0) >= header.times) {
    return fail(`${where} has ${header.times} time points`, "choose a lower `time`");
  }
  if (time === undefined && header.times > 1) {
    c.problems.warning(
      span,
      `${where} has ${header.times} time points; the first is used`,
      "choose one with `time = N` in `[samples]`",
    );
  }
  if (header.note && acquisition === undefined) {
    c.problems.warning(span, `sample \`${sample.name}\`: ${header.note}`);
  }
  sample.shape = header.shape;
  sample.pixelSize ??= header.pixelSize;
  const source = { file: c.stored(path), acquisition, time, planes: planes || undefined };
  for (const [turn, { label, page }] of uses.entries()) {
    if (label === undefined && page === undefined) {
      sample.channels.push(...channelsOf(header).map((channel) => ({ ...channel, ...source })));
      continue;
    }
    const index = page === "gray" && !header.rgb
      ? 0
      : page ?? (header.rgb && uses.length === 1 ? "gray" : turn);
    if (index !== "gray" && index >= header.channels.length) {
      const has = listNames(channelsOf(header).map(({ name }) => name));
      return fail(`${where} has no channel ${index + 1} for \`${label}\``, `it has ${has}`);
    }
    sample.channels.push({ name: label ?? "image", index, ...source });
  }
  return true;
}

/** Opens a draft's files. A damaged one marks the sample as faulty; other errors give nothing. */
export async function openDraft(
  c: Compilation,
  draft: Draft,
  reading: Reading,
): Promise<Opened | undefined> {
  const { name, group, color } = draft;
  const sample: Opened = { name, group, color, channels: [] };
  for (const [path, uses] of Map.groupBy(draft.files, (use) => use.path)) {
    const [{ span, acquisition }] = uses;
    if (!c.host.kindOf(path)) {
      return c.problems.error(
        span,
        `sample \`${name}\` has no file ${shownPath(path)}`,
        missingFileHint(c.host, path),
      );
    }
    let header: ImageHeader;
    try {
      header = await c.host.readHeader(path, acquisition);
    } catch (error) {
      const { message, hint } = inputFault(error);
      c.spoil(sample, span, {
        message,
        hint: hint ?? `replace ${basename(path)}, or leave the sample out with \`exclude\``,
      });
      return sample;
    }
    if (!addFile(c, sample, { uses, header, ...reading })) return undefined;
  }
  return sample;
}
