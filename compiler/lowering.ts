/** What a kind of section, or an importer, needs from the compiler to turn its text into steps. */

import type { Problems } from "../dsl/diagnostic.ts";
import type { Section, Text } from "../dsl/syntax.ts";
import type { Host } from "./host.ts";
import type { Operation, Parameter } from "./plan/operation.ts";
import type { Arg, Sample, StepRef, ValueType } from "./plan/schema.ts";

/** A kind of section, declared once in `sections/`. */
export interface SectionKind {
  /** The first word of its header. */
  kind: string;
  /** One sentence. */
  help: string;
  /** Whether the header takes a name, as in `[detect nuclei]`. */
  named?: "required" | "optional";
  /** The keys that it takes, when they are fixed. */
  keys?: readonly Parameter[];
  /** The type of each entry, when entries define names. */
  entries?: ValueType;
  /** The type that the section's own name has in expressions. */
  defines?: ValueType;
  /**
   * Adds the section's steps, and returns the value that its name stands for. It runs once, when
   * that name is first used or else in file order. It returns nothing after reporting a problem.
   */
  lower?(section: Section, lowering: Lowering): StepRef | undefined | void;
}

/** The cells that the recipe measures. */
export interface CellSet {
  /** Of type `cells`. */
  cells: StepRef;
  /** Their label image, unless they come from a table alone. */
  objects?: StepRef;
}

/** A way of labelling cells: the types, one `[phenotypes]` section, one resolution of clusters. */
export interface Labelling {
  kind: "type" | "phenotype" | "cluster" | "neighbourhood";
  /** Its column in the cell table. */
  name: string;
  /** The population whose cells it labels, when not all. */
  of?: string;
  /** Of type `category`. */
  category: StepRef;
}

/** Something that a section made, for the outputs, the group tests and the report to find. */
export interface Product {
  /** The kind of the section. */
  kind: string;
  /** The name of the section or entry. */
  name: string;
  /** Its steps and settings, under names that each kind documents. */
  parts: Record<string, Arg>;
}

/** The compiler, as sections and importers see it. */
export interface Lowering {
  readonly problems: Problems;
  readonly samples: readonly Sample[];
  readonly host: Host;
  /** Built-in operations and those that the host registered. */
  readonly operations: ReadonlyMap<string, Operation>;
  /** The names of the channels that every sample has. */
  readonly channels: readonly string[];
  /** What sections have made so far. */
  readonly products: Product[];
  /** The labellings so far. Each becomes a column of the cell table, and groups are compared on it. */
  readonly labellings: Labelling[];

  /**
   * Checks a section's entries against `keys` and returns their values with defaults filled in, or
   * nothing if any was wrong. A constant is a plain number, in pixels or radians, or a `Physical`.
   */
  read(section: Section, keys: readonly Parameter[]): Record<string, Arg> | undefined;
  /** Checks one value as an argument for `parameter`. */
  value(text: Text, parameter: Parameter): Arg | undefined;
  /** The items of a comma-separated value, without backticks or quotes: names for columns. */
  items(text: Text): Text[];
  /** Adds a step, or finds an equal one. Parameters left out take their defaults. */
  step(operation: string, args: Record<string, Arg | undefined>): StepRef;
  /** The recipe's cells; if it has none, reports that `user` needs them. */
  cells(user: Text): CellSet | undefined;
  /** Makes a step of type `table` a result, and writes it to `NAME.csv`. */
  table(name: string, table: StepRef): void;
  /** The value of the parameter that a text names, or else the text itself. */
  expand(text: Text): Text;
  /** The absolute path that a value names; `{sample}` stays as it is. */
  locate(text: Text): string;
  /** Runs a check that needs to read files, once all sections are lowered. */
  later(check: () => Promise<void>): void;
}
