/** What every command shares: its arguments, and its ways to speak. */

import { parseArgs, styleText } from "node:util";
import { printable } from "../dsl/render.ts";
import { closest } from "../dsl/suggest.ts";

/** A command: it takes the words after its name, and gives the exit code. */
export type Command = (args: string[]) => Promise<number>;

/** The command line is wrong; the exit code is 2. */
export class UsageError extends Error {}

/** A command's options, by name. */
export type Flags = Record<
  string,
  { type: "string" | "boolean"; short?: string; multiple?: boolean }
>;

type Values<Known extends Flags> = {
  [Name in keyof Known]?: Known[Name]["type"] extends "boolean" ? boolean
    : Known[Name]["multiple"] extends true ? string[]
    : string;
};

export interface Arguments<Known extends Flags> {
  values: Values<Known>;
  positionals: string[];
  /** The options that are not the command's own, if it takes any. A bare one has the value `true`. */
  foreign: Map<string, string>;
}

/** Options of other tools that take no value. */
const BARE = ["legacy"];

/** The options of `run`. `check` and `explain` take them too, so that one word turns a run into either. */
export const RUNNING = {
  "out": { type: "string" },
  "backend": { type: "string" },
  "workers": { type: "string" },
  "no-cache": { type: "boolean" },
  "no-report": { type: "boolean" },
  "allow-download": { type: "boolean" },
} as const;

/** Reads a command's words. With `foreign`, options such as `--mpp-seed 1` are passed on. */
export function readArguments<const Known extends Flags>(
  args: readonly string[],
  flags: Known,
  { foreign: open = false } = {},
): Arguments<Known> {
  const own: string[] = [];
  const foreign = new Map<string, string>();
  for (let at = 0; at < args.length; at++) {
    const [, name, inline] = /^--([^=]+)(?:=(.*))?$/s.exec(args[at]) ?? [];
    if (name === undefined || Object.hasOwn(flags, name)) {
      own.push(args[at]);
      continue;
    }
    if (Object.hasOwn(RUNNING, name)) {
      throw new UsageError(`\`--${name}\` is an option of \`run\`, not of this command`);
    }
    const near = closest(name, Object.keys(flags));
    if (!open || near) {
      throw new UsageError(
        `there is no option \`--${name}\`${near ? `; did you mean \`--${near}\`?` : ""}`,
      );
    }
    const bare = BARE.includes(name) || at + 1 === args.length || args[at + 1].startsWith("--");
    foreign.set(name, inline ?? (bare ? "true" : args[++at]));
  }
  try {
    const { values, positionals } = parseArgs({
      args: own,
      options: flags,
      allowPositionals: true,
    });
    return { values: values as Values<Known>, positionals, foreign };
  } catch (error) {
    throw new UsageError((error as Error).message.split(/\. |\n/)[0]);
  }
}

/** The one word that a command takes besides its options. */
export function onlyArgument(positionals: readonly string[], what: string): string {
  if (positionals.length === 1) return positionals[0];
  if (positionals.length === 0) throw new UsageError(`${what} is missing`);
  throw new UsageError(
    `one ${what} is needed, but there are ${positionals.length}: put quotes around a pattern or a name with spaces`,
  );
}

/** An environment variable, if it is set and may be read. */
export function environment(name: string): string | undefined {
  return Deno.permissions.querySync({ name: "env", variable: name }).state === "granted" &&
      Deno.env.get(name) || undefined;
}

/** Whether messages are coloured. */
export const COLOR: boolean = Deno.stderr.isTerminal() && !Deno.noColor;

/** Prints a message that has no place in a text. */
export function tell(
  severity: "error" | "warning" | "note",
  said: { message: string; hint?: string; at?: string },
): void {
  const color = ({ error: "red", warning: "yellow", note: "cyan" } as const)[severity];
  const lines = [
    `${COLOR ? styleText(["bold", color], severity, { validateStream: false }) : severity}: ${
      printable(said.message)
    }`,
  ];
  if (said.at) lines.push(` --> ${printable(said.at)}`);
  if (said.hint) lines.push(`  = fix: ${printable(said.hint)}`);
  console.error("%s\n", lines.join("\n"));
}

/** Prints results. */
export function print(text: string): void {
  console.log("%s", printable(text));
}
