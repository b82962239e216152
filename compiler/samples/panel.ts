/** A panel: the marker names of channels, by metal, by the file's name or by position. */

import type { Span } from "../../dsl/source.ts";
import { listNames } from "../../dsl/suggest.ts";
import type { Text } from "../../dsl/syntax.ts";
import type { Compilation } from "../compilation.ts";
import type { ChannelSource } from "../plan/schema.ts";
import { readRows } from "./sheet.ts";

const COLUMNS = {
  marker: ["marker", "channel_label", "name", "label", "target", "marker_name", "antibody"],
  channel: [
    "metal",
    "channel_marker",
    "metal_tag",
    "channel",
    "index",
    "channel_number",
    "isotope",
    "channel_name",
  ],
  keep: ["keep"],
};

export interface Panel {
  span: Span;
  rows: { marker: Text; channel?: Text; keep: boolean }[];
  /** The number that the first channel has, if the rows give positions. */
  first?: number;
}

/** A channel while it is being named. */
export interface Channel extends ChannelSource {
  metal?: string;
  /** The file gave it no name. */
  anonymous?: boolean;
}

export async function readPanel(
  c: Compilation,
  file: { path: string; span: Span },
): Promise<Panel | undefined> {
  const sheet = await readRows(c, file, COLUMNS);
  if (!sheet?.require("marker")) return undefined;
  const rows = sheet.rows.map(({ marker, channel, keep }) => ({
    marker: marker!.text || !channel ? marker! : channel,
    channel,
    keep: !/^(?:0|0\.0|false|no)$/i.test(keep?.text ?? ""),
  }));
  const numbered = sheet.has("channel") && rows.every(({ channel }) => /^\d+$/.test(channel!.text));
  const first = numbered ? +!rows.some(({ channel }) => Number(channel!.text) === 0) : undefined;
  return { span: sheet.span, rows, first };
}

/** `Ir191`, `191Ir`, `Ir(191)` and `Ir191Di` are one metal. */
function metalKey(text: string): string {
  const bare = text.replace(/Di$|[()\s]/g, "").toLowerCase();
  return bare.replace(/^(\d+)([a-z]+)$/, "$2$1");
}

/** The channel of each row that this sample has; nothing if the panel cannot be laid on it. */
function matchRows(
  panel: Panel,
  channels: readonly Channel[],
): Map<Panel["rows"][number], Channel | undefined> | undefined {
  const { rows, first } = panel;
  if (first !== undefined) {
    return new Map(rows.map((row) => [row, channels[Number(row.channel!.text) - first]]));
  }
  const named = new Map(rows.map((row) => {
    const text = row.channel?.text;
    const channel = text === undefined ? undefined : channels.find(({ name }) => name === text) ??
      channels.find(({ metal, name }) => metalKey(metal ?? name) === metalKey(text));
    return [row, channel];
  }));
  const byOrder = rows.every(({ channel }) => !channel) ||
    channels.every(({ anonymous }) => anonymous);
  if (!byOrder) return named;
  // Files without names, such as steinbock's, hold the panel's rows in order: all, or those kept.
  const listed = [rows, rows.filter(({ keep }) => keep)].find(({ length }) =>
    length === channels.length
  );
  return listed && new Map(listed.map((row, index) => [row, channels[index]]));
}

/** Renames a sample's channels, drops those not to be kept, and reports where the two disagree. */
export function applyPanel(
  c: Compilation,
  panel: Panel,
  sample: { name: string; channels: Channel[] },
): Channel[] {
  const { name } = sample;
  const channels = sample.channels.filter(({ index }) => index !== "gray");
  const matched = matchRows(panel, channels);
  if (!matched) {
    const message =
      `the panel has ${panel.rows.length} rows, but sample \`${name}\` has ${channels.length} channels`;
    c.problems.error(panel.span, message, "give it a row for each channel, or an `index` column");
    c.blind = true;
    return sample.channels;
  }
  const found = [...matched].filter(([, channel]) => channel);
  const markers = new Map<string, Channel>();
  const renamed = new Map<Channel, Channel | undefined>();
  for (const [{ marker, channel: key, keep }, channel] of matched) {
    const text = marker.text.normalize();
    if (!channel) {
      // In another batch the marker may be on another metal.
      if (!keep || found.some(([row]) => row.marker.text === marker.text)) continue;
      const has = panel.first === undefined
        ? listNames(channels.map((each) => each.metal ?? each.name))
        : `${channels.length} channels`;
      c.problems.error(
        key!.span,
        `sample \`${name}\` has no channel \`${key!.text}\` for \`${text}\``,
        `it has ${has}; correct the row, or delete it`,
      );
      c.blind = true;
      continue;
    }
    const elsewhere = channels.findIndex((each) => each.name === text && each !== channel);
    if (renamed.has(channel)) {
      c.problems.error(key!.span, `channel \`${key!.text}\` has two rows`, "delete one");
    } else if (keep && markers.has(text)) {
      const hint =
        "rename one; if batches differ, give each sample its own in a `panel` column of the sample table";
      c.problems.error(
        marker.span,
        `marker \`${text}\` names two channels of sample \`${name}\``,
        hint,
      );
    } else if (keep && elsewhere >= 0 && (panel.first !== undefined || !key)) {
      const message = `the panel puts \`${text}\` in channel ${
        channels.indexOf(channel) + 1
      }, but sample \`${name}\` has it in channel ${elsewhere + 1}`;
      c.problems.error(marker.span, message, "put the rows in the order of the file");
    }
    if (keep) markers.set(text, channel);
    renamed.set(
      channel,
      keep ? { ...channel, name: text || channel.name, anonymous: false } : undefined,
    );
  }
  return sample.channels.flatMap((channel) =>
    renamed.has(channel) ? renamed.get(channel) ?? [] : [channel]
  );
}
