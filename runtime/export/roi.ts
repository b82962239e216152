/** Objects as a zip of ImageJ ROIs, for its ROI Manager. */

import type { Image } from "../values.ts";
import { type Outline, outlinesOf, type Ring } from "./outlines.ts";
import { zipChunks } from "./zip.ts";

/** The size of each of the two headers, which lie before and after the coordinates. */
const HEADER = 64;
const VERSION = 228;
const [RECTANGLE, TRACED] = [1, 8];
const [MOVE, LINE, CLOSE] = [0, 1, 4];

function boundsOf(rings: readonly Ring[]): number[] {
  let [top, left, bottom, right] = [Infinity, Infinity, 0, 0];
  for (const ring of rings) {
    for (let at = 0; at < ring.length; at += 2) {
      left = Math.min(left, ring[at]);
      right = Math.max(right, ring[at]);
      top = Math.min(top, ring[at + 1]);
      bottom = Math.max(bottom, ring[at + 1]);
    }
  }
  return [top, left, bottom, right];
}

/** The drawing commands of a composite ROI. */
function pathOf(rings: readonly Ring[]): number[] {
  const path: number[] = [];
  for (const ring of rings) {
    for (let at = 0; at < ring.length; at += 2) path.push(at ? LINE : MOVE, ring[at], ring[at + 1]);
    path.push(CLOSE);
  }
  return path;
}

/** A traced polygon; or a composite, for holes, several pieces or numbers beyond 16 bits. */
function encodeRoi({ plane = -1, polygons }: Outline, name: string): Uint8Array {
  const rings = polygons.flat();
  const [ring, bounds] = [rings[0], boundsOf(rings)];
  const path = rings.length > 1 || Math.max(...bounds, ring.length) > 0x7fff
    ? pathOf(rings)
    : undefined;
  const second = HEADER + (path ? path.length * 4 : ring.length * 2);
  const bytes = new Uint8Array(second + HEADER + name.length * 2);
  const view = new DataView(bytes.buffer);
  view.setUint32(0, 0x496f7574); // "Iout"
  view.setUint16(4, VERSION);
  view.setUint8(6, path ? RECTANGLE : TRACED);
  bounds.forEach((side, at) => view.setUint16(8 + at * 2, side));
  if (path) {
    view.setUint32(36, path.length);
    path.forEach((value, at) => view.setFloat32(HEADER + at * 4, value));
  } else {
    view.setUint16(16, ring.length / 2);
    for (let at = 0; at < ring.length; at += 2) {
      view.setUint16(HEADER + at, ring[at] - bounds[1]);
      view.setUint16(HEADER + ring.length + at, ring[at + 1] - bounds[0]);
    }
  }
  view.setUint32(56, plane + 1); // The position in a stack, from 1; 0 is every slice.
  view.setUint32(60, second);
  view.setUint32(second + 16, second + HEADER);
  view.setUint32(second + 20, name.length);
  for (let at = 0; at < name.length; at++) {
    view.setUint16(second + HEADER + at * 2, name.charCodeAt(at));
  }
  return bytes;
}

function* roiFiles(labels: Image): Generator<[string, Uint8Array]> {
  for (const outline of outlinesOf(labels)) {
    const name = outline.plane === undefined
      ? `${outline.id}`
      : `${outline.id}_z${outline.plane + 1}`;
    yield [`${name}.roi`, encodeRoi(outline, name)];
  }
}

/** The archive, in pieces. A ROI is named by its label and, in 3D, by its slice from 1. */
export function roiZipChunks(labels: Image): Generator<Uint8Array> {
  return zipChunks(roiFiles(labels));
}
