/** Picks the command, and turns its errors into messages and exit codes. */

import { closest } from "../dsl/suggest.ts";
import { InputError } from "../runtime/errors.ts";
import { VERSION } from "../runtime/version.ts";
import { type Command, environment, print, tell, UsageError } from "./command.ts";

const SET = "  --set NAME=VALUE    change a parameter, or a key as SECTION.KEY";

const COMMANDS: Record<
  string,
  { usage: string; help: string; options?: string[]; load(): Promise<{ default: Command }> }
> = {
  run: {
    usage: "FILE",
    help: "run a recipe, an Obj.MPP INI, a SIMPLI config, a .cppipe, a plan or a bundle",
    options: [
      "  --out DIR           where results go (default: the file's own folder for them, or results)",
      SET,
      "  --backend NAME      auto, gpu or cpu",
      "  --workers N         threads (default: one for each core)",
      "  --no-cache          compute everything anew, and keep nothing",
      "  --no-report         leave out report.html and the plots",
      "  --allow-download    fetch a pretrained StarDist model that is not here yet",
      "  --SECTION-KEY VALUE change a key of an Obj.MPP INI",
      "  --NAME VALUE        change a parameter of a SIMPLI config; --legacy keeps SIMPLI's statistics",
      "  --data-file CSV     the images of a CellProfiler pipeline",
    ],
    load: () => import("./run.ts"),
  },
  check: {
    usage: "FILE",
    help: "report every error, without reading pixels",
    options: [SET],
    load: () => import("./check.ts"),
  },
  explain: {
    usage: "FILE",
    help: "list the steps, the files and the permissions of a run",
    options: [SET, "  --out DIR           the output folder"],
    load: () => import("./explain.ts"),
  },
  compile: {
    usage: "FILE [-o PLAN.json]",
    help: "write the typed plan",
    options: [SET],
    load: () => import("./compile.ts"),
  },
  inspect: {
    usage: "IMAGE [--json] [--acquisition NAME]",
    help: "describe an image file",
    load: () => import("./inspect.ts"),
  },
  import: {
    usage: "FILE [-o X.recipe]",
    help: "turn an INI, a SIMPLI config or a pipeline into a recipe",
    load: () => import("./import.ts"),
  },
  init: {
    usage: "IMAGES… [-o X.recipe]",
    help: "write a first recipe for some images",
    load: () => import("./init.ts"),
  },
  tune: {
    usage: "FILE",
    help: "try a recipe's values live, in a local page",
    options: [
      SET,
      "  --port N            where to listen (default: any free port)",
      "  --backend, --workers and --allow-download are as for run",
    ],
    load: () => import("./tune.ts"),
  },
  fmt: {
    usage: "FILE… [--check]",
    help: "lay recipes out, keeping their comments",
    load: () => import("./fmt.ts"),
  },
  lsp: {
    usage: "",
    help: "serve an editor on standard input and output",
    load: () => import("./lsp.ts"),
  },
  pack: {
    usage: "FILE [-o X.cellplan]",
    help: "bundle a recipe with its imports, its panel and the hashes of its inputs",
    options: [SET, "  --results DIR       a run whose tables the receiver's are compared with"],
    load: () => import("./pack.ts"),
  },
  export: {
    usage: "snakemake FILE [-o DIR]",
    help: "write a workflow with a job for each sample",
    options: [
      SET,
      "  --out DIR           where its results go (default: results in the workflow's folder)",
      "  --no-report         leave out the report",
    ],
    load: () => import("./export.ts"),
  },
  job: {
    usage: "PLAN --out DIR --parts DIR [--sample N]",
    help: "do one job of an exported workflow",
    load: () => import("./job.ts"),
  },
};

function overview(): string {
  const rows = Object.entries(COMMANDS).map(([name, { help }]) => `  ${name.padEnd(9)}${help}`);
  return [
    "usage: cellplan COMMAND …",
    "",
    ...rows,
    "",
    "`cellplan COMMAND --help` gives a command's options.",
  ].join("\n");
}

/** Runs a command line, and gives the exit code. */
export async function main(words: string[]): Promise<number> {
  const [name, ...args] = words[0] === "help" && words.length > 1 ? [words[1], "--help"] : words;
  if (["--version", "-V", "version"].includes(name)) return print(`cellplan ${VERSION}`), 0;
  if (["--help", "-h", "help"].includes(name)) return print(overview()), 0;
  if (!Object.hasOwn(COMMANDS, name)) {
    const near = name &&
      (/\.\w+$/.test(name) ? `run ${name}` : closest(name, Object.keys(COMMANDS)));
    if (name) {
      tell("error", {
        message: `there is no command \`${name}\``,
        hint: near ? `did you mean \`cellplan ${near}\`?` : undefined,
      });
    }
    console.error(overview());
    return 2;
  }
  const { usage, help, options = [], load } = COMMANDS[name];
  const form = `cellplan ${name} ${usage}`.trim();
  if (args.includes("--help") || args.includes("-h")) {
    return print([`usage: ${form}`, help, "", ...options].join("\n").trim()), 0;
  }
  try {
    return await (await load()).default(args);
  } catch (error) {
    const { message } = error as Error;
    if (error instanceof UsageError) {
      return tell("error", { message, hint: `write \`${form}\`; \`--help\` lists the options` }), 2;
    }
    if (environment("CELLPLAN_DEBUG")) console.error(error);
    const foreseen = error instanceof InputError || error instanceof Deno.errors.NotCapable;
    tell(
      "error",
      foreseen
        ? error
        : { message, hint: "this is a defect of cellplan; CELLPLAN_DEBUG=1 shows where" },
    );
    return 1;
  }
}
