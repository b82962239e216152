/**
 * SVG to PDF. pdfkit and its font come from pdfmake's bundles: those are modules, whereas pdfkit's
 * own package reads files, which would need permission.
 */

import pdfmake from "pdfmake/build/pdfmake.min.js";
import fonts from "pdfmake/build/vfs_fonts.js";
import svgToPdf from "svg-to-pdfkit";
import { concat } from "../io/bytes.ts";

/** A chart as SVG, with its size in points. */
export interface Drawing {
  svg: string;
  width: number;
  height: number;
}

/** What is used of a font that pdfkit has opened for one document. */
interface Face {
  constructor: new (document: object, font: object, id: string) => Face;
  widthOfString(text: string, size: number): number;
  font: { hasGlyphForCodePoint(code: number): boolean };
  layoutCache: object;
}

// The bundle adds this, which would change what JSON.stringify gives in a program that uses us.
Reflect.deleteProperty(Set.prototype, "toJSON");

pdfmake.addVirtualFileSystem(fonts);
const blank = await pdfmake.createPdf({ content: [] }).getStream();
const PdfDocument = Object.getPrototypeOf(blank.constructor);
const FACES: Record<"plain" | "bold", Face> = {
  plain: blank.provideFont("Roboto", false, false),
  bold: blank.provideFont("Roboto", true, false),
};

/** The characters of a text that the font lacks. */
export function missingFromFont(text: string): string[] {
  return (text.match(/[^\0-~]/gu) ?? [])
    .filter((letter) => !FACES.plain.font.hasGlyphForCodePoint(letter.codePointAt(0)!));
}

/** In points. A character that the font lacks counts as square, as those of Chinese are. */
export function widthOf(text: string, { size, bold }: { size: number; bold: boolean }): number {
  const width = FACES[bold ? "bold" : "plain"].widthOfString(text, size);
  return width + 0.6 * size * missingFromFont(text).length;
}

// A glyph that is first met as a part of an accented one would not be found by a text search.
for (const face of Object.values(FACES)) {
  face.widthOfString(String.fromCharCode(...Array.from({ length: 95 }, (_, at) => 32 + at)), 1);
}

/** A PDF with a page for each drawing, and its font embedded. Its date is fixed, so runs agree. */
export async function pdfOf(drawings: readonly Drawing[], title: string): Promise<Uint8Array> {
  const info = { Title: title, Creator: "cellplan", CreationDate: new Date(0) };
  const document = new PdfDocument({ autoFirstPage: false, font: null, info });
  // Parsing the fonts for each file would take most of the time, so all files share them.
  Object.entries(FACES).forEach(([name, { constructor: Opened, font, layoutCache }], at) => {
    const face = new Opened(document, font, `F${at + 1}`);
    document._fontFamilies[name] = Object.assign(face, { layoutCache });
  });
  const chunks: Uint8Array[] = [];
  const ended = new Promise((resolve, reject) =>
    document.on("data", (chunk: Uint8Array) => chunks.push(chunk)).on("end", resolve)
      .on("error", reject)
  );
  const fontCallback = (_: string, bold: boolean): string => bold ? "bold" : "plain";
  for (const { svg, width, height } of drawings) {
    document.addPage({ size: [width, height], margin: 0 });
    svgToPdf(document, svg, 0, 0, { assumePt: true, fontCallback });
  }
  document.end();
  await ended;
  return concat(chunks);
}
