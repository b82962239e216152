/** For the inner loops: `Math.min` and `Math.max` branch, and there a branch is a coin toss. */

/** The lesser of two integers that differ by less than 2^31. */
export function lesser(a: number, b: number): number {
  const gap = b - a | 0;
  return a + (gap & gap >> 31) | 0;
}

/** The greater of two integers that differ by less than 2^31. */
export function greater(a: number, b: number): number {
  const gap = a - b | 0;
  return a - (gap & gap >> 31) | 0;
}

/** 1 unless the integer is 0. */
export function nonzero(a: number): number {
  return (a | 0 - a) >>> 31;
}
