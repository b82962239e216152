/** "Did you mean". */

/** Insertions, deletions, changes and swaps of neighbours needed to turn `a` into `b`. */
function editDistance(a: string, b: string): number {
  let older: number[] = [];
  let above = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(above[j] + 1, row[j - 1] + 1, above[j - 1] + +(a[i - 1] !== b[j - 1]));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]) {
        row[j] = Math.min(row[j], older[j - 2] + 1);
      }
    }
    [older, above] = [above, row];
  }
  return above[b.length];
}

/** The candidate that `name` most likely misspells, if any is near enough. */
export function closest(name: string, candidates: Iterable<string>): string | undefined {
  const typed = name.toLowerCase();
  let best: string | undefined;
  let least = Math.max(1, Math.floor(typed.length / 3)) + 1;
  for (const candidate of candidates) {
    const known = candidate.toLowerCase();
    if (known === typed) return candidate;
    const extended = typed.length > 2 && known.startsWith(`${typed}_`);
    if (!extended && Math.abs(known.length - typed.length) >= least) continue;
    const distance = extended ? 1 : editDistance(typed, known);
    if (distance < least && distance < typed.length) [best, least] = [candidate, distance];
  }
  return best;
}

/** Names in backticks, joined with commas; a long list is cut short. */
export function listNames(names: Iterable<string>, most = 12): string {
  const all = [...names];
  const shown = all.slice(0, most).map((name) => `\`${name}\``).join(", ");
  return all.length > most ? `${shown} and ${all.length - most} more` : shown;
}

/** A hint for an unknown name: the nearest candidate, or else the choices. */
export function didYouMean(name: string, candidates: Iterable<string>): string | undefined {
  const all = [...candidates];
  const near = closest(name, all);
  if (near !== undefined) return `did you mean \`${near}\`?`;
  return all.length > 0 ? `choose from ${listNames(all)}` : undefined;
}
