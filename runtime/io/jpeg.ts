/** JPEG, decoded by libjpeg as WebAssembly, so that values equal those of Pillow and ImageIO. */

import { InputError } from "../errors.ts";
import { type ByteFile, damaged, truncated, viewOf } from "./bytes.ts";
import { checkLimit } from "./limits.ts";
import { decodedOnce, type StoredArray, stridesOf } from "./stored.ts";

/** The frame header, found by walking the markers. `bytes` reads from the JPEG data. */
function readFrame(bytes: (offset: number, length: number) => Uint8Array) {
  for (let at = 2;;) {
    const view = viewOf(bytes(at, 10));
    if (view.byteLength < 10 || view.getUint8(0) !== 0xff) throw new Error("its JPEG has no frame");
    const marker = view.getUint8(1);
    if (marker >> 4 === 0xc && ![0xc4, 0xc8, 0xcc].includes(marker)) {
      const [bits, samples] = [view.getUint8(4), view.getUint8(9)];
      return { marker, bits, samples, height: view.getUint16(5), width: view.getUint16(7) };
    }
    at += marker === 0xff ? 1 : 2 + view.getUint16(2);
  }
}

type Frame = ReturnType<typeof readFrame>;
type Decoder = { decode(bytes: Uint8Array, orient: boolean): { data: Uint8ClampedArray } };

const PACKAGE = "@jsquash/jpeg/codec/dec/mozjpeg_dec.js";
let decoder: Promise<Decoder> | undefined;
/** What libjpeg has said of the data in hand. It fills in what is missing, and only warns. */
let complaints: string[] = [];

/** The decoder's WebAssembly file. */
export async function decoderUrl(): Promise<URL> {
  // Until a package is loaded, Deno resolves it to an `npm:` name and not to a file.
  await import("@jsquash/jpeg/codec/dec/mozjpeg_dec.js");
  return new URL("mozjpeg_dec.wasm", import.meta.resolve(PACKAGE));
}

async function loadDecoder(): Promise<Decoder> {
  const { default: create } = await import("@jsquash/jpeg/codec/dec/mozjpeg_dec.js");
  return (create as unknown as (settings: object) => Promise<Decoder>)({
    wasmBinary: await Deno.readFile(await decoderUrl()),
    printErr: (line: string) => complaints.push(line),
  });
}

async function decodeFrame(bytes: Uint8Array, frame: Frame): Promise<Uint8Array> {
  const library = await (decoder ??= loadDecoder());
  let rgba: Uint8ClampedArray;
  complaints = [];
  try {
    rgba = library.decode(bytes, false).data;
  } catch {
    decoder = undefined; // It has exited.
    throw new Error(complaints.at(-1) ?? "its JPEG data cannot be decoded");
  }
  const loss = complaints.find((line) => /premature|bad |instead of/i.test(line));
  if (loss) throw new Error(loss);
  const { samples } = frame;
  const pixels = new Uint8Array(frame.width * frame.height * samples);
  for (let sample = 0; sample < samples; sample++) {
    for (let to = sample, from = sample; to < pixels.length; to += samples, from += 4) {
      pixels[to] = rgba[from];
    }
  }
  return pixels;
}

/** A strip or tile of a TIFF file, which must have that many samples and at most `size` bytes. */
export function decodeJpeg(
  bytes: Uint8Array,
  { size, samples }: { size: number; samples: number },
): Promise<Uint8Array> {
  const frame = readFrame((offset, length) => bytes.subarray(offset, offset + length));
  if (frame.samples !== samples || frame.width * frame.height * samples > size) {
    throw new Error("a JPEG tile has another size than its page states");
  }
  return decodeFrame(bytes, frame);
}

/** Cameras append data after the marker that ends the image, so it is sought from the end. */
function hasEnd(file: ByteFile): boolean {
  const found = (bytes: Uint8Array) =>
    bytes.findLastIndex((byte, at) => byte === 0xff && bytes[at + 1] === 0xd9) >= 0;
  return found(file.read(file.size - 2, 2)) || found(file.read(0, file.size));
}

export function openJpeg(file: ByteFile): StoredArray {
  const frame = readFrame((offset, length) => file.read(offset, length));
  const { marker, bits, samples, height, width } = frame;
  if (marker > 0xc2 || bits !== 8 || (samples !== 1 && samples !== 3)) {
    throw new InputError(
      `${file.path} is a lossless, arithmetic, 12-bit or CMYK JPEG, which cannot be read`,
      "save it as TIFF or PNG",
    );
  }
  // Each block of 8 × 8 pixels takes at least one bit.
  if (width * height > file.size * 8 * 64) {
    throw damaged(file.path, `it claims ${width} × ${height} pixels and holds fewer`);
  }
  if (!hasEnd(file)) throw truncated(file.path, "its last marker is missing");
  checkLimit(file.path, "pixels in a JPEG file", width * height);
  const shape = samples === 1 ? [height, width] : [height, width, samples];
  return {
    format: "JPEG",
    axes: "YXS".slice(0, shape.length),
    shape,
    dtype: "uint8",
    rgb: samples === 3,
    read: decodedOnce(() => decodeFrame(file.read(0, file.size), frame), stridesOf(shape)),
  };
}
