/** Rank tests between groups of samples, and the correction for making many. */

/** The outcome of a rank test. */
export interface RankTest {
  /** Wilcoxon's W, which is Mann and Whitney's U of the first group, or Kruskal and Wallis's H. */
  statistic: number;
  /** Two-sided; NaN when a group is empty or all values are equal. */
  p: number;
  /** `p` comes from the exact distribution and not from an approximation. */
  exact: boolean;
}

/** R gives up the exact distribution once a group has this many values. */
const EXACT_BELOW = 50;

/** Each group's sum of mid-ranks, and the sum of t³ - t over the runs of t equal values. */
function rankSums(groups: readonly (readonly number[])[]): { sums: number[]; ties: number } {
  const all = groups.flatMap((values, group) => values.map((value) => ({ value, group })))
    .sort((a, b) => a.value - b.value);
  const sums = groups.map(() => 0);
  let ties = 0;
  for (let start = 0, end = 1; start < all.length; start = end++) {
    while (end < all.length && all[end].value === all[start].value) end++;
    for (let i = start; i < end; i++) sums[all[i].group] += (start + end + 1) / 2;
    ties += (end - start) ** 3 - (end - start);
  }
  return { sums, ties };
}

/** P(U <= u) for groups of `m` and `n` values without ties. */
function exactLowerTail(u: number, [m, n]: readonly number[]): number {
  // Conditioning on the group of the largest value only ever adds, so small tails stay accurate.
  const chances = Array.from({ length: n + 1 }, () => new Float64Array(u + 1).fill(1, 0, 1));
  for (let i = 1; i <= m; i++) {
    for (let j = 1; j <= n; j++) {
      const [row, shorter] = [chances[j], chances[j - 1]];
      for (let k = u; k >= 0; k--) {
        row[k] = ((k >= j ? i * row[k - j] : 0) + j * shorter[k]) / (i + j);
      }
    }
  }
  return chances[n].reduce((sum, chance) => sum + chance);
}

/** P(X >= x) for a chi-squared variable with a whole number of degrees of freedom. */
function chiSquaredTail(x: number, freedom: number): number {
  if (x <= 0) return 1;
  const [a, z] = [freedom / 2, x / 2];
  let logGamma = freedom % 2 ? Math.log(Math.PI) / 2 : 0;
  for (let factor = a - 1; factor > 0; factor--) logGamma += Math.log(factor);
  const lead = Math.exp(a * Math.log(z) - z - logGamma);
  // The incomplete gamma function: its series below the mode, its continued fraction above.
  if (z < a + 1) {
    let sum = 1 / a;
    for (let term = sum, k = 1; term > sum * 1e-17; k++) sum += term *= z / (a + k);
    return 1 - lead * sum;
  }
  let tail = 0;
  for (let k = 300; k > 0; k--) tail = k * (a - k) / (z + 2 * k + 1 - a + tail);
  return lead / (z + 1 - a + tail);
}

/**
 * The Wilcoxon rank-sum test as R's `wilcox.test` computes it: exact when both groups have under 50
 * values and there are no ties, else normal with corrections for ties and continuity.
 */
export function wilcoxon(first: readonly number[], second: readonly number[]): RankTest {
  const [m, n] = [first.length, second.length];
  if (m === 0 || n === 0) return { statistic: NaN, p: NaN, exact: false };
  const { sums, ties } = rankSums([first, second]);
  const statistic = sums[0] - m * (m + 1) / 2;
  if (ties === 0 && m < EXACT_BELOW && n < EXACT_BELOW) {
    const tail = exactLowerTail(Math.min(statistic, m * n - statistic), [m, n]);
    return { statistic, p: Math.min(1, 2 * tail), exact: true };
  }
  const variance = m * n / 12 * (m + n + 1 - ties / ((m + n) * (m + n - 1)));
  const gap = Math.max(0, Math.abs(statistic - m * n / 2) - 0.5);
  return {
    statistic,
    p: variance > 0 ? chiSquaredTail(gap ** 2 / variance, 1) : NaN,
    exact: false,
  };
}

/** The Kruskal-Wallis test, corrected for ties. Empty groups are left out. */
export function kruskalWallis(groups: readonly (readonly number[])[]): RankTest {
  const filled = groups.filter((values) => values.length > 0);
  const n = filled.flat().length;
  const { sums, ties } = rankSums(filled);
  if (filled.length < 2 || ties === n ** 3 - n) return { statistic: NaN, p: NaN, exact: false };
  const spread = filled.reduce(
    (sum, { length }, group) => sum + length * (sums[group] / length - (n + 1) / 2) ** 2,
    0,
  );
  const statistic = 12 * spread / (n * (n + 1)) / (1 - ties / (n ** 3 - n));
  return { statistic, p: chiSquaredTail(statistic, filled.length - 1), exact: false };
}

/** Benjamini and Hochberg's adjusted p-values. A NaN stays NaN and does not count as a test. */
export function benjaminiHochberg(pValues: readonly number[]): number[] {
  const order = [...pValues.keys()].filter((i) => !Number.isNaN(pValues[i]))
    .sort((a, b) => pValues[a] - pValues[b]);
  const adjusted = pValues.map(() => NaN);
  for (let rank = order.length, least = 1; rank > 0; rank--) {
    least = Math.min(least, pValues[order[rank - 1]] * order.length / rank);
    adjusted[order[rank - 1]] = least;
  }
  return adjusted;
}
