/** The most that a header may claim. Each is well above a whole-slide scan or a light-sheet stack. */

import { InputError } from "../errors.ts";

const LIMITS = {
  "pixels along one axis": 1_000_000,
  "pixels in one channel": 50_000_000_000,
  "pixels to hold at once": 2 ** 31,
  "bytes to decode at once": 2 ** 32,
  "pixels in a JPEG file": 250_000_000,
  "channels": 10_000,
  "pages": 1_000_000,
  "bytes of metadata": 2 ** 28,
};

/** Refuses a file that claims more of something than its limit. */
export function checkLimit(path: string, what: keyof typeof LIMITS, count: number): void {
  if (count <= LIMITS[what]) return;
  const [claimed, limit] = [count, LIMITS[what]].map((value) => value.toLocaleString("en"));
  throw new InputError(
    `${path} claims ${claimed} ${what}, and the limit is ${limit}`,
    "if the header is right, crop or split the image",
  );
}
