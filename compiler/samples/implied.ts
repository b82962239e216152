/** What the files that expressions name say of samples that have no images of their own. */

import { Problems } from "../../dsl/diagnostic.ts";
import { parseExpression } from "../../dsl/parser.ts";
import type { Expression, Section, Text } from "../../dsl/syntax.ts";
import { entryOf } from "../check/keys.ts";
import type { Compilation } from "../compilation.ts";
import { inputFault } from "../inputs.ts";
import { IMAGE_READERS } from "../operations/core.ts";
import { matchFiles } from "./glob.ts";

const filled = (path: string, name: string): string => path.replaceAll("{sample}", () => name);

function filesIn(expression: Expression): Text[] {
  if (expression.kind === "unary") return filesIn(expression.operand);
  if (expression.kind === "binary") return [expression.left, expression.right].flatMap(filesIn);
  if (expression.kind !== "call") return [];
  const values = expression.args.map(({ value }) => value);
  if (!IMAGE_READERS.includes(expression.callee.text)) return values.flatMap(filesIn);
  const [file] = values;
  if (file?.kind === "name") return [{ text: file.name, span: file.span }];
  return file?.kind === "text" ? [{ text: `"${file.value}"`, span: file.span }] : [];
}

/** The absolute paths that `labels` and `read_image` are given. */
function imagePaths(c: Compilation, sections: readonly Section[]): string[] {
  return sections.flatMap(({ entries }) => entries)
    .filter(({ value }) => IMAGE_READERS.some((name) => value.text.includes(name)))
    .flatMap(({ value }) => filesIn(parseExpression(value, new Problems())))
    .map((file) => c.locateInput(file));
}

/** The names that `{sample}` has in the first path with it, unless `sample` itself is one. */
export function impliedNames(c: Compilation, sections: readonly Section[]): string[] {
  const maps = sections.filter(({ kind }) => kind.text === "segment")
    .flatMap((section) => entryOf(section, "prob")?.value ?? []).map((file) => c.locateInput(file));
  const pattern = [...maps, ...imagePaths(c, sections)].find((path) => path.includes("{sample}"));
  if (pattern === undefined || c.host.kindOf(filled(pattern, "sample"))) return [];
  return [...new Set(matchFiles(c.host, pattern).map(({ captures }) => captures.sample))];
}

/** Gives samples without channels the size of their first label image, so that 2D and 3D are told apart. */
export async function implyShapes(c: Compilation, sections: readonly Section[]): Promise<void> {
  const bare = c.samples.filter(({ shape, fault }) => !shape && !fault);
  const [pattern] = bare.length > 0 ? imagePaths(c, sections) : [];
  if (pattern === undefined) return;
  for (const sample of bare) {
    // A missing or damaged file is reported once the whole plan is known.
    const header = await c.host.readHeader(filled(pattern, sample.name))
      .catch((error) => void inputFault(error));
    sample.shape = header?.shape;
  }
}
