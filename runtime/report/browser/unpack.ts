/** Turns a scene's texts back into arrays. */

import type { Channel, Layer, Values } from "./scene.ts";

export interface OpenChannel extends Channel {
  shades: Uint8Array;
}

export interface OpenLayer extends Layer {
  labels: Uint32Array;
  rowOf: Map<number, number>;
  columns: (Values & { data: Uint32Array | Float32Array })[];
}

export async function unpackBytes(text: string): Promise<Uint8Array> {
  const letters = atob(text), bytes = new Uint8Array(letters.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = letters.charCodeAt(at);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

export async function unpackWords(text: string, differences: boolean): Promise<Uint32Array> {
  const bytes = await unpackBytes(text), words = new Uint32Array(bytes.length / 4);
  for (let at = 0; at < words.length; at++) {
    for (let byte = 0; byte < 4; byte++) words[at] |= bytes[byte * words.length + at] << 8 * byte;
    if (differences && at > 0) words[at] += words[at - 1];
  }
  return words;
}

export async function openChannel(channel: Channel): Promise<OpenChannel> {
  const shades = await unpackBytes(channel.pixels), { width } = channel;
  for (let at = width; at < shades.length; at++) shades[at] += shades[at - width];
  return { ...channel, shades };
}

export async function openLayer(layer: Layer): Promise<OpenLayer> {
  const moves = await unpackBytes(layer.moves), fresh = await unpackWords(layer.fresh, true);
  const labels = new Uint32Array(moves.length), { width } = layer;
  for (let at = 0, next = 0; at < moves.length; at++) {
    labels[at] = moves[at] === 2 ? fresh[next++] : labels[at - (moves[at] === 1 ? 1 : width)];
  }
  const rowOf = new Map<number, number>();
  (await unpackWords(layer.ids, true)).forEach((id, row) => rowOf.set(id, row));
  const columns = await Promise.all(layer.columns.map(async (column) => {
    const words = await unpackWords(column.words, false);
    return { ...column, data: column.levels ? words : new Float32Array(words.buffer) };
  }));
  return { ...layer, labels, rowOf, columns };
}
