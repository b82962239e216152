/** Counter-based random numbers: a draw depends on its key and counter, never on who asks or when. */

/** A bijection of 32-bit integers in which every input bit moves every output bit. */
function scramble(x: number): number {
  x = Math.imul(x ^ (x >>> 16), 0x21f0aaad);
  x = Math.imul(x ^ (x >>> 15), 0x735a2d97);
  return (x ^ (x >>> 15)) >>> 0;
}

/** 32 random bits. The result also serves as the key of a further stream. */
export function randomBits(key: number, counter: number): number {
  return scramble(scramble(counter + 0x9e3779b9 | 0) ^ key);
}

/** A number in [0, 1). */
export function randomUnit(key: number, counter: number): number {
  return randomBits(key, counter) / 2 ** 32;
}

/** The key of the stream that a seed and some labels, such as a sample's name, select. */
export function randomKey(seed: number, ...labels: readonly (number | string)[]): number {
  let key = randomBits(Math.floor(seed / 2 ** 32), seed);
  for (const label of labels) {
    if (typeof label === "number") key = randomBits(key, label);
    else for (let i = 0; i < label.length; i++) key = randomBits(key, label.charCodeAt(i));
  }
  return key;
}

/** Successive draws of one stream, for code that runs in order. */
export function randomStream(key: number): () => number {
  let counter = 0;
  return () => randomUnit(key, counter++);
}
