/** The state of one compilation, which sections see as a `Lowering`. */

import { dirname, relative, resolve, sep } from "node:path";
import { unquote } from "../dsl/characters.ts";
import type { Problems } from "../dsl/diagnostic.ts";
import type { Source, Span } from "../dsl/source.ts";
import type { Section, Text } from "../dsl/syntax.ts";
import { splitList } from "../dsl/values.ts";
import { readKeys, readValue } from "./check/keys.ts";
import type { Term } from "./check/terms.ts";
import { Graph } from "./graph.ts";
import type { Host } from "./host.ts";
import type { CellSet, Labelling, Lowering, Product } from "./lowering.ts";
import type { Operation, Parameter } from "./plan/operation.ts";
import type { Arg, NamedResult, Sample, StepRef } from "./plan/schema.ts";
import { type Definition, Scope } from "./scope.ts";

/** The table file that the cells come from. */
export interface CellFile {
  /** Absolute; it may hold `{sample}`. */
  path: string;
  columns: string[];
  sampleColumn?: string;
  idColumn?: string;
}

/** The cells of `[cells]`, with what that section measures anyway. */
export interface MeasuredCells extends CellSet {
  /** The rows of the table file. */
  rows?: StepRef;
  statistics: readonly string[];
  features: readonly string[];
  /** The table of those shape measures. */
  shapes?: StepRef;
  /** The table of those statistics for each image, by its name. */
  intensities: ReadonlyMap<string, StepRef>;
}

export class Compilation implements Lowering {
  readonly problems: Problems;
  readonly host: Host;
  readonly operations: ReadonlyMap<string, Operation>;
  /** The absolute folder of the main file. */
  readonly base: string;
  readonly graph: Graph;
  readonly scope: Scope;
  readonly samples: Sample[] = [];
  readonly products: Product[] = [];
  readonly labellings: Labelling[] = [];
  readonly results: NamedResult[] = [];
  channels: readonly string[] = [];
  /** Channel names that a file gives to more than one channel, with a sample that does. */
  readonly ambiguous: Map<string, string> = new Map();
  /** The channel name of each metal. */
  readonly metals: Map<string, string> = new Map();
  /** The samples or a used recipe could not be read, so an unknown name may well be theirs. */
  blind = false;
  /** How many of the errors only spoil a sample. */
  spoilt = 0;
  cellFile?: CellFile;
  /** Set by `[cells]`. */
  ownCells?: () => MeasuredCells | undefined;
  /** The cells that have no type; set by `[types]`. */
  untyped?: Definition;
  /** Where each input path, as the plan has it, was written. */
  readonly paths: Map<string, Span> = new Map();
  /** For each source, the absolute path of each text in it that names one. */
  readonly located: Map<Source, Map<string, string>> = new Map();
  /** The physical sizes in the recipe. */
  readonly sizes: { span: Span; power: number }[] = [];
  /** What each parameter came to, for each kind of place. */
  readonly parameters: Map<string, Term | undefined> = new Map();
  /** Checks that wait for files. */
  readonly pending: (() => Promise<void>)[] = [];

  readonly #labels = new Map<string, Promise<string[]>>();

  constructor(given: Pick<Compilation, "problems" | "host" | "operations" | "base">) {
    this.problems = given.problems;
    this.host = given.host;
    this.operations = given.operations;
    this.base = given.base;
    this.graph = new Graph(given.operations);
    this.scope = new Scope(given.problems);
  }

  read(section: Section, keys: readonly Parameter[]): Record<string, Arg> | undefined {
    return readKeys(this, section, keys);
  }

  value(text: Text, parameter: Parameter): Arg | undefined {
    return readValue(this, text, { parameter, place: {} }) ?? undefined;
  }

  items(text: Text): Text[] {
    return splitList(this.expand(text))
      .map((item) => ({ ...item, text: unquote(item.text).normalize() }));
  }

  step(operation: string, args: Record<string, Arg | undefined>): StepRef {
    return this.graph.add(operation, args);
  }

  cells(user: Text): CellSet | undefined {
    if (this.ownCells) return this.ownCells();
    const objects = [...this.scope.definitions.values()].findLast(({ type }) => type === "objects");
    return this.problems.error(
      user.span,
      "this is about cells, but the recipe has no `[cells]`",
      `add \`[cells]\` with \`objects = ${
        objects?.name.text ?? "NAME"
      }\`, or with \`table = FILE\``,
    );
  }

  table(name: string, table: StepRef): void {
    this.results.push({ name, step: table.$step });
    this.step("write_table", { name, table });
  }

  later(check: () => Promise<void>): void {
    this.pending.push(check);
  }

  expand(text: Text): Text {
    for (const seen = new Set<Text>(); !seen.has(text);) {
      seen.add(text);
      text = this.scope.parameter(text.text) ?? text;
    }
    return text;
  }

  locate(given: Text): string {
    const { text, span } = this.expand(given);
    const filled = unquote(text).replace(/\{(\w+)\}/g, (whole, name: string) => {
      const value = name === "sample" ? undefined : this.scope.parameter(name);
      return value ? unquote(this.expand(value).text) : whole;
    });
    const folder = dirname(span.source.path);
    const asTyped = resolve(folder, filled);
    // A path typed on Windows should work elsewhere too.
    const foreign = filled.includes("\\") && !this.host.kindOf(asTyped);
    const path = foreign ? resolve(folder, filled.replaceAll("\\", "/")) : asTyped;
    this.located.set(span.source, (this.located.get(span.source) ?? new Map()).set(text, path));
    return path;
  }

  /** As `locate`, for a file that each sample reads: there a lone `*` can only mean its name. */
  locateInput(given: Text): string {
    const path = this.locate(given);
    const starred = /^[^*]*\*[^*]*$/.test(path) && !path.includes("{sample}");
    return starred && !this.host.kindOf(path) ? path.replace("*", "{sample}") : path;
  }

  /** The different texts in a column of the cell table's file, which is read once for it. */
  labelsIn(column: string): Promise<string[]> {
    if (!this.#labels.has(column)) {
      this.#labels.set(column, this.host.distinctValues(this.cellFile!.path, column));
    }
    return this.#labels.get(column)!;
  }

  /** Reports a damaged file. It costs only its sample: the plan still runs for the others. */
  spoil(sample: Sample, span: Span, fault: { message: string; hint?: string }): void {
    sample.fault = fault.message;
    this.spoilt++;
    this.problems.error(
      span,
      `sample \`${sample.name}\` cannot be read: ${fault.message}`,
      fault.hint,
    );
  }

  /** An absolute path as the plan stores it. */
  stored(path: string): string {
    return relative(this.base, path).replaceAll(sep, "/") || ".";
  }
}
