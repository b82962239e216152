/**
 * A simulated slide with known nuclei. It is one seeded square of tissue, without seams, repeated:
 * so its tiles are drawn and compressed once, and a slide of gigabytes is written in seconds.
 */

import { deflateSync } from "node:zlib";
import { writeChunks } from "../../runtime/engine/codec.ts";
import { bytesOf } from "../../runtime/io/bytes.ts";
import { randomBits, randomKey, randomStream } from "../../runtime/random.ts";

export const CHANNELS = ["DNA", "PanK", "Ki67", "CD3", "CD4", "CD8", "CD20", "CD68"];

/** The markers of each kind of cell outside the tumour. */
const KINDS = [["CD3", "CD4"], ["CD3", "CD8"], ["CD20"], ["CD68"], []];

/** A nucleus lies in each square of this side, so 20,000 pixels a side hold a million. */
const PITCH = 20;

/** The size of a slide, and how it is stored. */
export interface Layout {
  rows: number;
  columns: number;
  /** The side of a stored tile; five of them span the square that repeats. */
  tile?: number;
  compress?: boolean;
}

interface Nucleus {
  x: number;
  y: number;
  minor: number;
  major: number;
  angle: number;
  brightness: number;
  markers: string[];
}

function nucleiIn(period: number): Nucleus[] {
  const random = randomStream(randomKey(1)), across = period / PITCH;
  const wave = (place: number) => Math.sin(4 * Math.PI * place / period);
  return Array.from({ length: across * across }, (_, at) => {
    const [x, y] = [at % across, Math.floor(at / across)]
      .map((square) => (square + 0.3 + 0.4 * random()) * PITCH + 7);
    const minor = 3.8 + 1.4 * random(), major = minor * (1 + 0.35 * random());
    const markers = wave(x) * wave(y) > 0.3
      ? ["PanK", ...random() < 0.25 ? ["Ki67"] : []]
      : KINDS[Math.floor(random() * KINDS.length)];
    const [angle, brightness] = [Math.PI * random(), 0.7 + 0.6 * random()];
    return { x, y, minor, major, angle, brightness, markers };
  });
}

/** The repeating square of one channel, with noise that grows with the signal. */
function drawChannel(name: string, nuclei: readonly Nucleus[], period: number): Uint16Array {
  const light = new Float32Array(period * period).fill(100);
  const [body, height] = name === "DNA" ? [0, 1200] : [4, 500];
  for (const { x, y, minor, major, angle, brightness, markers } of nuclei) {
    if (name !== "DNA" && !markers.includes(name)) continue;
    const reach = Math.ceil(major + body + 2), cos = Math.cos(angle), sin = Math.sin(angle);
    for (let row = Math.round(y) - reach; row <= y + reach; row++) {
      for (let column = Math.round(x) - reach; column <= x + reach; column++) {
        const u = ((column - x) * cos + (row - y) * sin) / (major + body);
        const v = ((row - y) * cos - (column - x) * sin) / (minor + body);
        const depth = (1 - Math.sqrt(u * u + v * v)) * (minor + body);
        const at = (row + period) % period * period + (column + period) % period;
        light[at] += height * brightness * Math.max(0, Math.min(1, 0.5 + depth / 2));
      }
    }
  }
  const pixels = new Uint16Array(light.length), key = randomKey(2, name);
  for (let at = 0; at < light.length; at++) {
    const bits = randomBits(key, at), noise = ((bits & 0xffff) - (bits >>> 16)) / 26755;
    pixels[at] = light[at] + noise * Math.sqrt(light[at]);
  }
  return pixels;
}

function description({ rows, columns }: Layout): string {
  const channels = CHANNELS.map((name, at) => `<Channel ID="Channel:0:${at}" Name="${name}"/>`);
  return '<OME xmlns="http://www.openmicroscopy.org/Schemas/OME/2016-06"><Image ID="Image:0">' +
    `<Pixels ID="Pixels:0" DimensionOrder="XYCZT" Type="uint16" SizeX="${columns}" SizeY="${rows}" ` +
    `SizeC="${CHANNELS.length}" SizeZ="1" SizeT="1" PhysicalSizeX="0.5" PhysicalSizeY="0.5">` +
    `${channels.join("")}<TiffData/></Pixels></Image></OME>\0`;
}

const [ASCII, SHORT, LONG, LONG8] = [2, 3, 4, 16];

/** A BigTIFF directory from each entry's tag, type, count, and value or offset. */
function directory(entries: number[][], next: number): Uint8Array {
  const words = entries.flatMap(([tag, type, count, value]) => [
    tag + (type << 16),
    ...[count, value].flatMap((number) => [number % 2 ** 32, number / 2 ** 32]),
  ]);
  return bytesOf(Uint32Array.of(entries.length, 0, ...words, next % 2 ** 32, next / 2 ** 32));
}

/** Writes a tiled OME-TIFF, and gives the centres of its nuclei. */
export function writeSlide(path: string, layout: Layout): { x: Float64Array; y: Float64Array } {
  const { rows, columns, tile = 512, compress = true } = layout;
  const period = 5 * tile, nuclei = nucleiIn(period);
  const [down, across] = [rows, columns].map((side) => Math.ceil(side / tile));
  using file = Deno.createSync(path);
  let end = 0;
  const append = (bytes: Uint8Array) =>
    (writeChunks(file, [bytes]), end += bytes.length) - bytes.length;
  const longs = (values: number[]) => bytesOf(BigUint64Array.from(values, BigInt));
  append(new Uint8Array(16));
  const text = new TextEncoder().encode(description(layout)), textAt = append(text);
  // Each directory names the next, so the last channel is written first.
  const first = CHANNELS.reduceRight((next, name) => {
    const pixels = drawChannel(name, nuclei, period);
    const tiles = Array.from({ length: 25 }, (_, at) => {
      const own = new Uint16Array(tile * tile),
        corner = (Math.floor(at / 5) * period + at % 5) * tile;
      for (let row = 0; row < tile; row++) {
        own.set(pixels.subarray(corner + row * period, corner + row * period + tile), row * tile);
      }
      return compress ? deflateSync(bytesOf(own), { level: 3 }) : bytesOf(own);
    });
    const stored = Array.from(
      { length: down * across },
      (_, at) => tiles[Math.floor(at / across) % 5 * 5 + at % across % 5],
    );
    const [offsets, sizes] = [stored.map(append), stored.map(({ length }) => length)]
      .map((values) => values.length > 1 ? append(longs(values)) : values[0]);
    return append(directory([
      [256, LONG, 1, columns],
      [257, LONG, 1, rows],
      [258, SHORT, 1, 16],
      [259, SHORT, 1, compress ? 8 : 1],
      [262, SHORT, 1, 1],
      [270, ASCII, text.length, textAt],
      [322, LONG, 1, tile],
      [323, LONG, 1, tile],
      [324, LONG8, stored.length, offsets],
      [325, LONG8, stored.length, sizes],
    ], next));
  }, 0);
  file.seekSync(0, Deno.SeekMode.Start);
  writeChunks(file, [Uint8Array.of(73, 73, 43, 0, 8, 0, 0, 0), longs([first])]);

  const [xs, ys]: number[][] = [[], []];
  for (const nucleus of nuclei) {
    for (let y = nucleus.y % period; y < rows - 0.5; y += period) {
      for (let x = nucleus.x % period; x < columns - 0.5; x += period) xs.push(x), ys.push(y);
    }
  }
  return { x: Float64Array.from(xs), y: Float64Array.from(ys) };
}
