/** HTML in which everything is text unless it was made here. */

import { Buffer } from "node:buffer";

/** Text that is HTML already. */
export class Markup {
  constructor(readonly text: string) {}
}

/** False and undefined stand for nothing. */
export type Piece = Markup | string | number | false | undefined | readonly Piece[];

function textOf(piece: Piece): string {
  if (piece instanceof Markup) return piece.text;
  if (typeof piece === "object") {
    return piece.reduce<string>((text, each) => text + textOf(each), "");
  }
  if (piece === false || piece === undefined) return "";
  return `${piece}`.replace(/[&<>"']/g, (letter) => `&#${letter.charCodeAt(0)};`);
}

/** An element: `tag("p", {class: "quiet"}, text)`. */
export function tag(
  name: string,
  attributes: Record<string, string | number>,
  ...inside: Piece[]
): Markup {
  const pairs = Object.entries(attributes).map(([key, value]) => ` ${key}="${textOf(value)}"`);
  return new Markup(
    `<${name}${pairs.join("")}>${textOf(inside)}${name === "meta" ? "" : `</${name}>`}`,
  );
}

/** An element that holds a value for the page's script. */
export function dataTag(id: string, value: unknown): Markup {
  const json = JSON.stringify(value).replaceAll("<", "\\u003c");
  return tag("script", { type: "application/json", id }, new Markup(json));
}

/** In UTF-8. */
export function bytesIn(piece: Piece): number {
  return Buffer.byteLength(textOf(piece));
}

/** The first items that fit in `bytes`. */
export function within<Item extends Piece>(items: Iterable<Item>, bytes: number): Item[] {
  const kept: Item[] = [];
  for (const item of items) {
    if ((bytes -= bytesIn(item)) < 0) break;
    kept.push(item);
  }
  return kept;
}
