/** Made-up tissue for the pipeline of variations. */

import { encodePng } from "../../runtime/io/png.ts";
import { encodeTiff } from "../../runtime/io/tiff_write.ts";
import { randomKey, randomStream } from "../../runtime/random.ts";

/** Blobs that touch, overlap the edge and are sometimes hollow, on noise. Values are below 1. */
function blobs(
  [height, width]: number[],
  { seed, reach }: { seed: number; reach: number },
): Float64Array {
  const random = randomStream(randomKey(seed));
  const nuclei = Array.from({ length: height * width / 500 | 0 }, () => ({
    x: random() * width,
    y: random() * height,
    wide: (4 + 5 * random()) * reach,
    tall: (4 + 5 * random()) * reach,
    lean: random() - 0.5,
    glow: 0.4 + 0.4 * random(),
    hollow: random() < 0.2,
  }));
  return new Float64Array(height * width).map((_, i) => {
    let value = 0;
    for (const { x, y, wide, tall, lean, glow, hollow } of nuclei) {
      const [u, v] = [(i % width - x) / wide, (Math.floor(i / width) - y) / tall];
      const square = u * u + v * v + lean * u * v;
      value = Math.max(
        value,
        hollow && square < 0.15 ? 0 : glow / (1 + square * square * square + square / 4),
      );
    }
    return 0.02 + value + 0.08 * random();
  });
}

/** The images and the data file of two samples, one of 8 bits and one of 16, listed out of order. */
export function scene(): Record<string, string | Uint8Array> {
  const files: Record<string, string | Uint8Array> = {};
  let rows = "Metadata_sample_name,FileName_DNA,FileName_Body,FileName_Colour\n";
  for (const [name, seed, shape] of [["deep", 16, [101, 127]], ["byte", 8, [120, 96]]] as const) {
    const [dna, body] = [1, 1.6].map((reach) => blobs([...shape], { seed, reach }));
    const stored = (values: Float64Array) =>
      (seed === 8 ? new Uint8Array(values.length) : new Uint16Array(values.length)).map((_, i) =>
        values[i] * 2 ** seed
      );
    files[`${name}-dna.tif`] = encodeTiff({ shape, data: stored(dna) });
    files[`${name}-body.tif`] = encodeTiff({ shape, data: stored(body) });
    const data = new Uint8Array(3 * dna.length).map((_, at) =>
      255 * [dna[at / 3 | 0], body[at / 3 | 0], 0.3][at % 3]
    );
    files[`${name}.png`] = encodePng({ width: shape[1], height: shape[0], data, channels: 3 });
    rows += `${name},${name}-dna.tif,${name}-body.tif,${name}.png\n`;
  }
  return { ...files, "load_data.csv": rows };
}
