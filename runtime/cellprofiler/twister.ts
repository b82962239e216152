/** NumPy's legacy random numbers for seed 0, with which ties are broken. */

const SIZE = 624;

/** Successive 32 bits from the Mersenne Twister MT19937. */
function wordStream(): () => number {
  const state = new Int32Array(SIZE);
  for (let i = 1; i < SIZE; i++) {
    state[i] = Math.imul(1812433253, state[i - 1] ^ state[i - 1] >>> 30) + i;
  }
  let at = 0;
  return () => {
    const next = at + 1 === SIZE ? 0 : at + 1;
    const joined = state[at] & 0x80000000 | state[next] & 0x7fffffff;
    let bits = state[(at + 397) % SIZE] ^ joined >>> 1 ^ -(joined & 1) & 0x9908b0df;
    state[at] = bits;
    at = next;
    bits ^= bits >>> 11;
    bits ^= bits << 7 & 0x9d2c5680;
    bits ^= bits << 15 & 0xefc60000;
    return bits ^ bits >>> 18;
  };
}

/** Successive numbers in [0, 1), of 53 bits. */
function uniformStream(): () => number {
  const word = wordStream();
  return () => ((word() >>> 5) * 2 ** 26 + (word() >>> 6)) / 2 ** 53;
}

let drawn = new Float64Array(0);
const nextUniform = uniformStream();

/** At least the first `count` numbers in [0, 1). Every image gets the same, so they are kept. */
export function uniformDraws(count: number): Float64Array {
  if (count <= drawn.length) return drawn;
  const more = new Float64Array(count);
  more.set(drawn);
  for (let i = drawn.length; i < count; i++) more[i] = nextUniform();
  return drawn = more;
}

/** The numbers below `count`, shuffled from the last down. */
export function shuffledIndices(count: number): Int32Array {
  const word = wordStream();
  const indices = new Int32Array(count).map((_, i) => i);
  for (let i = count - 1; i > 0; i--) {
    let j: number;
    do j = word() & -1 >>> Math.clz32(i); while (j > i);
    [indices[i], indices[j]] = [indices[j], indices[i]];
  }
  return indices;
}

/** The first `count` standard normal draws, by Marsaglia's polar method. */
export function normalDraws(count: number): Float64Array {
  const uniform = uniformStream();
  const draws = new Float64Array(count + 1);
  for (let at = 0; at < count;) {
    const x = 2 * uniform() - 1;
    const y = 2 * uniform() - 1;
    const square = x * x + y * y;
    if (square >= 1 || square === 0) continue;
    const scale = Math.sqrt(-2 * Math.log(square) / square);
    draws[at++] = scale * y;
    draws[at++] = scale * x;
  }
  return draws.subarray(0, count);
}
