/** Finding files by pattern. */

import { join, parse, sep } from "node:path";
import type { Host } from "../host.ts";

export interface Match {
  path: string;
  /** What `{sample}` and `{channel}` stood for. */
  captures: Readonly<Record<string, string>>;
}

const WILD = /[*?]|\{[^}]*\}|\[[^\]]+\]/;
const DEEPEST = 20;

/** `S2` before `S10`, the same in every locale. */
export function naturalOrder(a: string, b: string): number {
  const padded = (text: string): string =>
    text.replace(/\d+/g, (digits) => digits.padStart(20, "0"));
  const [left, right] = [padded(a), padded(b)];
  return left < right ? -1 : left > right ? 1 : a < b ? -1 : +(a > b);
}

function segmentPattern(segment: string, known: Match["captures"]): RegExp {
  const named = new Set<string>();
  const source = segment.split(new RegExp(`(${WILD.source})`)).map((part, index) => {
    if (index % 2 === 0) return RegExp.escape(part);
    if (part === "*" || part === "?") return part === "*" ? ".*" : ".";
    const inner = part.slice(1, -1);
    if (part[0] === "[") return `[${inner.replace(/[\\^[]/g, "\\$&").replace(/^!/, "^")}]`;
    if (inner !== "sample" && inner !== "channel") {
      return `(?:${inner.split(",").map(RegExp.escape).join("|")})`;
    }
    if (inner in known) return RegExp.escape(known[inner]);
    if (named.has(inner)) return `\\k<${inner}>`;
    named.add(inner);
    return `(?<${inner}>.+)`;
  }).join("");
  try {
    return new RegExp(`^${source.replace(/(?:\.\*)+/g, ".*")}$`, "s");
  } catch {
    return new RegExp(`^${RegExp.escape(segment)}$`); // brackets that are no class of characters
  }
}

/**
 * The paths that an absolute pattern matches, in natural order. It may hold `*`, `?`, `**`, `[a-z]`,
 * `{a,b}`, `{sample}` and `{channel}`. Wildcards pass over hidden names.
 */
export function matchFiles(host: Host, pattern: string): Match[] {
  const { root } = parse(pattern);
  let matches: Match[] = [{ path: root, captures: {} }];
  const inside = ({ path, captures }: Match): (Match & { name: string })[] =>
    host.kindOf(path) !== "folder" ? [] : host.list(path)
      .filter((name) => !name.startsWith("."))
      .map((name) => ({ name, path: join(path, name), captures }));
  const below = (match: Match, depth: number): Match[] =>
    depth > DEEPEST ? [] : [match, ...inside(match).flatMap((each) => below(each, depth + 1))];
  for (const segment of pattern.slice(root.length).split(sep)) {
    matches = matches.flatMap((match) => {
      const literal = { ...match, path: join(match.path, segment) };
      if (!WILD.test(segment) || !/[*?]/.test(segment) && host.kindOf(literal.path)) {
        return [literal];
      }
      if (segment === "**") return below(match, 0);
      const wanted = segmentPattern(segment, match.captures);
      return inside(match).flatMap(({ name, path, captures }) => {
        const found = wanted.exec(name);
        return found ? [{ path, captures: { ...captures, ...found.groups } }] : [];
      });
    });
  }
  const unique = new Map(
    matches.filter(({ path }) => host.kindOf(path)).map((match) => [match.path, match]),
  );
  return [...unique.values()].sort((a, b) => naturalOrder(a.path, b.path));
}
