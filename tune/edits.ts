/** Replacing stretches of a text. */

export interface Edit {
  /** In UTF-16 units, from 0. */
  offset: number;
  length: number;
  text: string;
}

/** Edits may not overlap. Insertions at one place keep their order. */
export function applyEdits(text: string, edits: readonly Edit[]): string {
  let done = "", from = 0;
  for (const edit of edits.toSorted((a, b) => a.offset - b.offset)) {
    done += text.slice(from, edit.offset) + edit.text;
    from = edit.offset + edit.length;
  }
  return done + text.slice(from);
}

export function lineStart(text: string, offset: number): number {
  return offset === 0 ? 0 : text.lastIndexOf("\n", offset - 1) + 1;
}

/** The offset of the line's `\n`, or the text's length. */
export function lineEnd(text: string, offset: number): number {
  const end = text.indexOf("\n", offset);
  return end < 0 ? text.length : end;
}

/** The further edits that keep each comment in its column, if two spaces or more lead up to it. */
export function alignComments(text: string, edits: readonly Edit[]): Edit[] {
  const replacements = edits.filter(({ length }) => length > 0);
  const lines = Map.groupBy(replacements, ({ offset, length }) => lineEnd(text, offset + length));
  return [...lines].flatMap(([end, own]) => {
    const from = Math.max(...own.map(({ offset, length }) => offset + length));
    const [, code, gap] = /^([^#;]*?)( {2,})[#;]/.exec(text.slice(from, end)) ?? [];
    if (!gap) return [];
    const growth = own.reduce((sum, edit) => sum + edit.text.length - edit.length, 0);
    const spaces = " ".repeat(Math.max(2, gap.length - growth));
    return { offset: from + code.length, length: gap.length, text: spaces };
  });
}
