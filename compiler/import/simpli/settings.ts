/** A study's parameters: the config's, then the command line's, with paths made absolute. */

import { dirname, isAbsolute, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { Source, Span } from "../../../dsl/source.ts";
import { closest, didYouMean } from "../../../dsl/suggest.ts";
import type { Text } from "../../../dsl/syntax.ts";
import type { ImportContext } from "../../importer.ts";
import { type Assignment, parseConfig } from "./config.ts";

export const PLOTS = [
  "area",
  "type",
  "cluster",
  "thresholding",
  "homotypic",
  "heterotypic",
  "permuted",
] as const;

const STEPS = [
  "conversion",
  "normalization",
  "preprocessing",
  "area",
  "cp_segmentation",
  "sd_segmentation",
  "cell_type_identification",
  "cell_clustering",
  "cell_thresholding",
  "homotypic_interactions",
  "heterotypic_interactions",
  "permuted_interactions",
  "visualization",
  ...PLOTS.map((plot) => `${plot}_visualization` as const),
] as const;

const FILES = [
  "sample_metadata_file",
  "raw_metadata_file",
  "channel_metadata",
  "tiff_input_metadata_file",
  "normalized_metadata_file",
  "preprocessed_metadata_file",
  "single_cell_masks_metadata",
  "area_measurements_metadata",
  "cell_masking_metadata",
  "cell_clustering_metadata",
  "cell_thresholding_metadata",
  "homotypic_interactions_metadata",
  "heterotypic_interactions_metadata",
  "cp4_preprocessing_cppipe",
  "cp4_segmentation_cppipe",
  "area_measurements_file",
  "single_cell_data_file",
  "annotated_cell_data_file",
  "clustered_cell_data_file",
  "thresholded_cell_data_file",
  "homotypic_interactions_file",
  "heterotypic_interactions_file",
  "shuffled_interactions_file",
] as const;

const VALUES = [
  "output_folder",
  "tiff_type",
  "permutations",
  "cell_source",
  "sd_labels_to_segment",
  "sd_model_name",
  "sd_model_path",
  "sd_prob_thresh",
  "sd_nms_thresh",
  "high_color",
  "mid_color",
  "low_color",
  "legacy",
  "seed",
] as const;

export type StepName = typeof STEPS[number];
export type FileName = typeof FILES[number];
type Name = FileName | typeof VALUES[number] | `skip_${StepName}`;

const NAMES: readonly string[] = [...FILES, ...VALUES, ...STEPS.map((step) => `skip_${step}`)];
const VARIABLE = /\$\{\s*([\w.]+)\s*\}|\$(params\.\w+|\w+)/g;
const MOST_INCLUDES = 8;

const isUrl = (path: string): boolean => /^(?:https?|s?ftp|s3|gs|az):\/\//i.test(path);

/** The parameters of a study. Every reader reports what is wrong, and then gives nothing. */
export class Settings {
  /** The config's first character, for what no one line is to blame for. */
  readonly start: Span;
  /** Where relative paths start. */
  readonly launchDir: string;
  readonly #projectDir: string;
  readonly #context: ImportContext;
  readonly #values = new Map<string, Assignment>();

  constructor(source: Source, context: ImportContext) {
    this.#context = context;
    this.start = { source, offset: 0, length: Math.min(1, source.text.length) };
    this.#read(source, { folder: context.folder, depth: 0 });
    // Nextflow's folders are where it is launched and where SIMPLI is installed. A study may be
    // run from anywhere, so each is the first likely folder in which its files are found.
    const above = (folder: string): string[] =>
      dirname(folder) === folder ? [folder] : [folder, ...above(dirname(folder))];
    this.launchDir = this.#locate(/^\$\{?launchDir\}?\/|^(?![$/])/, [
      resolve(),
      ...above(context.folder),
    ]);
    this.#projectDir = this.#locate(/^\$\{?(?:project|base)Dir\}?\//, [
      ...above(context.folder),
      resolve(),
    ]);
    for (const [name, value] of context.options) this.#override(name, value);
  }

  /** A parameter's value, unless it is unset, null or empty. */
  text(name: Name): Text | undefined {
    return this.#expand(name, []);
  }

  /** One of some words, in any letter case. */
  choice<Word extends string>(name: Name, words: readonly Word[]): Word | undefined {
    const value = this.text(name);
    if (!value) return;
    return words.find((word) => word.toLowerCase() === value.text.toLowerCase()) ??
      this.#context.problems.error(
        value.span,
        `\`${name}\` cannot be \`${value.text}\``,
        didYouMean(value.text, words),
      );
  }

  flag(name: Name): boolean {
    return this.choice(name, ["true", "false"]) === "true";
  }

  /** A step runs unless it is skipped. */
  runs(step: StepName): boolean {
    return !this.flag(`skip_${step}`);
  }

  /** A whole number of at least `least`. */
  count(name: Name, least: number): number | undefined {
    const value = this.text(name);
    if (!value) return;
    if (Number.isSafeInteger(+value.text) && +value.text >= least) return +value.text;
    const message = `\`${name}\` should be a whole number from ${least} on, not \`${value.text}\``;
    return this.#context.problems.error(value.span, message);
  }

  /** An absolute path, whether or not anything is there. */
  path(name: Name): Text | undefined {
    const value = this.text(name);
    return value && { ...value, text: resolve(this.launchDir, value.text) };
  }

  /** The absolute path of a file that exists. With `step`, that step cannot do without it. */
  file(name: FileName, step?: StepName): Text | undefined {
    const value = this.text(name);
    if (value) return this.existing(value);
    if (!step) return;
    return this.#context.problems.error(
      this.spanOf(name, `skip_${step}`),
      `\`${name}\` is not set, and the step \`${step}\` needs it`,
      `set \`params.${name}\`, or \`params.skip_${step} = true\``,
    );
  }

  /** A file that the run can do without, such as a stand-in. If it is absent, that is a warning. */
  optionalFile(name: FileName): Text | undefined {
    const value = this.text(name);
    if (!value || this.#places(value).some((place) => this.#context.host.kindOf(place))) {
      return this.file(name);
    }
    const message =
      `there is no file \`${value.text}\`, so what depends on \`${name}\` is left out`;
    this.#context.problems.warning(value.span, message);
  }

  /** Finds a file from the launch folder, or else from the folder of the file that names it. */
  existing({ text, span }: Text): Text | undefined {
    const { host, problems } = this.#context;
    if (isUrl(text)) {
      const hint = "download the file, and give its path here";
      return problems.error(
        span,
        `\`${text}\` is a URL, and cellplan reads only local files`,
        hint,
      );
    }
    const places = this.#places({ text, span });
    const found = places.find((place) => host.kindOf(place) === "file");
    if (found) return { text: found, span };
    const folder = dirname(places[0]);
    const near = host.kindOf(folder) === "folder" &&
      closest(places[0].slice(folder.length + 1), host.list(folder));
    return problems.error(
      span,
      `there is no file \`${places[0]}\``,
      near ? `did you mean \`${near}\`?` : undefined,
    );
  }

  /** Where the first of some parameters is set. */
  spanOf(...names: Name[]): Span {
    return names.map((name) => this.#values.get(name)).find(Boolean)?.name.span ?? this.start;
  }

  #places({ text, span }: Text): string[] {
    const path = /^file:\/\/\//.test(text) && URL.canParse(text)
      ? fileURLToPath(text)
      : text.replaceAll("\\", "/");
    return [this.launchDir, dirname(span.source.path), this.#context.folder].map((folder) =>
      resolve(folder, path)
    );
  }

  #read(source: Source, { folder, depth }: { folder: string; depth: number }): void {
    const { host, problems } = this.#context;
    for (const statement of parseConfig(source, problems)) {
      if ("name" in statement) {
        const { text, span } = statement.name;
        this.#values.set(text, statement);
        if (
          NAMES.includes(text) || source.text.match(`\\$\\{?params\\.${text.replace(/\W/g, "")}`)
        ) {
          continue;
        }
        const near = closest(text, NAMES);
        const hint = near && `did you mean \`${near}\`?`;
        problems.warning(span, `SIMPLI has no parameter \`${text}\`, so it is ignored`, hint);
        continue;
      }
      const { text, span } = statement.include;
      const path = resolve(folder, text.replace(/^\$\{?\w+Dir\}?\//, ""));
      if (host.kindOf(path) !== "file") problems.error(span, `there is no file \`${path}\``);
      else if (depth === MOST_INCLUDES) {
        problems.error(span, "configs include each other in a circle");
      } else {this.#read({ path, text: host.readText(path) }, {
          folder: dirname(path),
          depth: depth + 1,
        });}
    }
  }

  /** The first folder that holds the most of the files whose paths start with `prefix`. */
  #locate(prefix: RegExp, folders: string[]): string {
    const paths = FILES.flatMap((name) => this.#values.get(name)?.value?.text ?? [])
      .filter((path) => prefix.test(path)).map((path) => path.replace(prefix, ""));
    const found: number[] = [];
    // Each place that is tried needs a permission, so the search ends as early as it can.
    for (const folder of folders) {
      found.push(paths.filter((path) => this.#context.host.kindOf(resolve(folder, path))).length);
      if (found.at(-1) === paths.length) break;
    }
    return folders[found.indexOf(Math.max(...found))];
  }

  #override(name: string, value: string): void {
    const source = { path: "the command line", text: `--${name} ${value}` };
    const key = { text: name, span: { source, offset: 0, length: name.length + 2 } };
    if (!NAMES.includes(name) && !this.#values.has(name)) {
      const message = `SIMPLI has no parameter \`${name}\``;
      return this.#context.problems.error(key.span, message, didYouMean(name, NAMES));
    }
    const relative = /_(?:file|metadata|cppipe|folder)$/.test(name) && !isAbsolute(value) &&
      !isUrl(value) && (name === "output_folder" || this.#context.host.kindOf(resolve(value)));
    const text = relative ? resolve(value) : value;
    const span = { source, offset: name.length + 3, length: value.length };
    const given = value === "null" ? undefined : { text, span };
    this.#values.set(name, { name: key, value: given, interpolated: false });
  }

  #expand(name: string, within: readonly string[]): Text | undefined {
    const { value, interpolated } = this.#values.get(name) ?? {};
    if (!value?.text.trim()) return;
    if (!interpolated) return value;
    const text = value.text.replace(VARIABLE, (written, braced, bare) => {
      const variable = (braced ?? bare).replace(/^workflow\./, "");
      if (variable === "launchDir" || variable === "PWD") return this.launchDir;
      if (variable === "projectDir" || variable === "baseDir") return this.#projectDir;
      const other = /^params\.(.*)/.exec(variable)?.[1];
      const found = other && !within.includes(other) && this.#expand(other, [...within, name]);
      if (found) return found.text;
      const hint = "use `$launchDir`, `$projectDir` or another parameter, as `$params.name`";
      this.#context.problems.error(value.span, `\`${written}\` has no value here`, hint);
      return written;
    });
    return { text, span: value.span };
  }
}
