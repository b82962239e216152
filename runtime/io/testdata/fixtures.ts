/** Inputs for the readers' tests. */

import { Buffer } from "node:buffer";
import { fileURLToPath } from "node:url";

/** The path of a file that `make.py` wrote. */
export function fixture(name: string): string {
  return fileURLToPath(new URL(name, import.meta.url));
}

/** An acquisition planned at 4 × 3 pixels, of which `pixels` were scanned. */
export interface Scan {
  description: string;
  pixels: number;
}

/** An MCD file in which pixel n of acquisition a, from 0, has CD3 = 100 a + n and Ir191 = -n. */
export function mcdFile(scans: readonly Scan[]): Uint8Array {
  const tags = (name: string, fields: Record<string, unknown>) =>
    `<${name}>${
      Object.entries(fields).map(([key, v]) => `<${key}>${v}</${key}>`).join("")
    }</${name}>`;
  const values = [0, 0];
  const xml = scans.map(({ description, pixels }, id) => {
    const start = values.length * 4;
    for (let n = 0; n < pixels; n++) values.push(n % 4, n >> 2, 0, 100 * id + n, -n);
    const channels = [["X", "X"], ["Y", "Y"], ["Z", "Z"], ["Er(170)", "CD3"], ["Ir(191)", ""]];
    return tags("Acquisition", {
      ID: id,
      Description: description,
      DataStartOffset: pixels && start,
      DataEndOffset: pixels && values.length * 4,
      MaxX: 4,
      MaxY: 3,
    }) + channels.map(([ChannelName, ChannelLabel], OrderNumber) =>
      tags("AcquisitionChannel", { AcquisitionID: id, ChannelName, ChannelLabel, OrderNumber })
    ).reverse().join("");
  });
  return Buffer.concat([
    new Uint8Array(Float32Array.from(values).buffer),
    Buffer.from(`<MCDSchema>${xml.join("")}</MCDSchema>`, "utf16le"),
  ]);
}

/** A text export 4 pixels wide, in which pixel n has CD3 = n + 0.5 and DNA = 2 n. */
export function imcText(pixels: number): string {
  const header = "Start_push\tEnd_push\tPushes_duration\tX\tY\tZ\tCD3(Er170Di)\tDNA_Ir191Di\n";
  const line = (_: unknown, n: number) => `1\t2\t1\t${n % 4}\t${n >> 2}\t0\t${n}.500\t${2 * n}\n`;
  return header + Array.from({ length: pixels }, line).join("");
}
