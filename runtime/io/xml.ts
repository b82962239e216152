/** The XML of OME and MCD metadata, as nested records. */

import { XMLParser } from "fast-xml-parser";

/** Attributes and child elements, by name. */
export type Element = Record<string, unknown>;

/** Parses a document. The content of elements named in `skip` is passed over. */
export function parseXml(text: string, skip: readonly string[] = []): Element {
  if (text.includes("<!ENTITY")) throw new Error("its XML declares entities");
  return new XMLParser({
    ignoreAttributes: false,
    attributeNamePrefix: "",
    removeNSPrefix: true,
    parseTagValue: false,
    htmlEntities: true,
    stopNodes: skip.map((name) => `*.${name}`),
  }).parse(text);
}

/** The child elements of that name. */
export function children(parent: Element | undefined, name: string): Element[] {
  return [parent?.[name] ?? []].flat().map((child) =>
    typeof child === "object" ? child as Element : { "#text": child }
  );
}

/** An attribute, or the text of a child element; nothing if it is absent or empty. */
export function textOf(parent: Element | undefined, name: string): string | undefined {
  const value = parent?.[name];
  return typeof value === "string" && value !== "" ? value : undefined;
}

/** The same as a number. */
export function numberOf(parent: Element | undefined, name: string): number | undefined {
  const text = textOf(parent, name);
  return text === undefined ? undefined : Number(text);
}
