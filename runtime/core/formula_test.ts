import assert from "node:assert/strict";
import * as fc from "fast-check";
import { compile, run } from "../../mod.ts";
import { MISSING } from "../values.ts";
import { type Bound, evaluate } from "./formula.ts";

/** R's rules, one element at a time, with `null` for a missing value. */
type Plain = number | boolean | null;
const num = (x: Plain) => x === null ? NaN : +x;
const compare = (test: (a: number, b: number) => boolean) => (a: Plain, b: Plain) =>
  isNaN(num(a)) || isNaN(num(b)) ? null : test(num(a), num(b));
const PLAIN: Record<string, (...operands: Plain[]) => Plain> = {
  "+": (a, b) => num(a) + num(b),
  "-": (a, b) => num(a) - num(b),
  "*": (a, b) => num(a) * num(b),
  "/": (a, b) => num(a) / num(b),
  "%/%": (a, b) => Math.floor(num(a) / num(b)),
  "pmax": (a, b) => Math.max(num(a), num(b)),
  "sqrt": (a) => Math.sqrt(num(a)),
  "asinh": (a) => Math.asinh(num(a)),
  "floor": (a) => Math.floor(num(a)),
  "<": compare((a, b) => a < b),
  "<=": compare((a, b) => a <= b),
  ">": compare((a, b) => a > b),
  ">=": compare((a, b) => a >= b),
  "==": compare((a, b) => a === b),
  "!=": compare((a, b) => a !== b),
  "!": (a) => a === null ? null : !a,
  "&": (a, b) => a === false || b === false ? false : a === null || b === null ? null : true,
  "|": (a, b) => a === true || b === true ? true : a === null || b === null ? null : false,
  "xor": (a, b) => a === null || b === null ? null : a !== b,
  "is.na": (a) => isNaN(num(a)),
  "ifelse": (test, yes, no) => test === null ? null : num(test ? yes : no),
};

type Tree = number | string | [string, ...Tree[]];

const trees = fc.letrec<{ number: Tree; truth: Tree }>((tie) => {
  const node = (names: string[], ...operands: ("number" | "truth")[]) =>
    fc.tuple(fc.constantFrom(...names), ...operands.map((each) => tie(each))) as fc.Arbitrary<Tree>;
  const depth = { maxDepth: 4, depthIdentifier: "tree" };
  return {
    number: fc.oneof(
      depth,
      fc.constantFrom<Tree>("a", "b", 0, 1, 2.5),
      node(["+", "-", "*", "/", "%/%", "pmax"], "number", "number"),
      node(["sqrt", "asinh", "floor"], "number"),
      node(["ifelse"], "truth", "number", "number"),
      node(["*"], "truth", "number"),
    ),
    truth: fc.oneof(
      depth,
      fc.constantFrom<Tree>([">", "a", 1], ["<=", "b", 1]),
      node(["<", "<=", ">", ">=", "==", "!="], "number", "number"),
      node(["&", "|", "xor"], "truth", "truth"),
      node(["!"], "truth"),
      node(["is.na"], "number"),
    ),
  };
});

/** Every pair of these values, repeated past one block and to a length that is no multiple of 4. */
const VALUES = [0, 1, -2, 2.5, NaN, Infinity];
const LENGTH = 2048 + 37;
const COLUMNS: Record<string, Float32Array> = {
  a: Float32Array.from({ length: LENGTH }, (_, i) => VALUES[i % 6]),
  b: Float32Array.from({ length: LENGTH }, (_, i) => VALUES[Math.floor(i / 6) % 6]),
};

function plain(tree: Tree, i: number): Plain {
  if (!Array.isArray(tree)) return typeof tree === "number" ? tree : COLUMNS[tree][i];
  return PLAIN[tree[0]](...tree.slice(1).map((operand) => plain(operand, i)));
}

const expected = <Value>(tree: Tree, as: (value: Plain) => Value) => {
  const period = Array.from({ length: 36 }, (_, i) => as(plain(tree, i)));
  return Array.from({ length: LENGTH }, (_, i) => period[i % 36]);
};

Deno.test("evaluate equals a plain evaluator, missing values included", () => {
  const bind = (tree: Tree): Bound =>
    Array.isArray(tree)
      ? [tree[0], ...tree.slice(1).map(bind)]
      : typeof tree === "number"
      ? tree
      : { array: COLUMNS[tree] };
  fc.assert(
    fc.property(trees.number, trees.truth, (number, truth) => {
      assert.deepEqual(
        [...evaluate(bind(number), new Float64Array(LENGTH))],
        expected(number, num),
      );
      assert.deepEqual(
        [...evaluate(bind(truth), new Uint8Array(LENGTH))],
        expected(truth, (value) => value === null ? MISSING : +value),
      );
    }),
    { seed: 4, numRuns: 300 },
  );
});

Deno.test("a mask written as text, folded and run, holds where the plain evaluator says", async () => {
  const text = (tree: Tree): string => {
    if (!Array.isArray(tree)) return `${tree}`;
    const operands = tree.slice(1).map(text);
    return /^[a-z!][^=]*$/.test(tree[0])
      ? `(${tree[0]}(${operands}))`
      : `(${operands.join(` ${tree[0]} `)})`;
  };
  const samples = [{
    name: "s",
    channels: {
      a: { shape: [1, LENGTH], data: COLUMNS.a },
      b: { shape: [1, LENGTH], data: COLUMNS.b },
    },
  }];
  await fc.assert(
    fc.asyncProperty(trees.truth, async (truth) => {
      const tree: Tree = ["|", truth, [">", "a", 9]];
      const { plan } = await compile(`[masks]\nm = ${text(tree)}`, { samples });
      assert.deepEqual(
        [...(await run(plan!, { samples })).samples[0].images.m.data],
        expected(tree, (value) => +(value === true)),
      );
    }),
    { seed: 5, numRuns: 200 },
  );
});
