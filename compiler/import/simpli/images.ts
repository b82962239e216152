/** The samples, and steps A.1 to A.3: extraction, normalisation and preprocessing. */

import { normalize, sep } from "node:path";
import { quoteName } from "../../../dsl/characters.ts";
import type { Span } from "../../../dsl/source.ts";
import { listNames } from "../../../dsl/suggest.ts";
import type { Text } from "../../../dsl/syntax.ts";
import { attempt, shownPath } from "../../inputs.ts";
import type { EmbeddedPipeline } from "../cellprofiler/embed.ts";
import type { FileName, StepName } from "./settings.ts";
import { at, pathFrom, type Row, type Study } from "./study.ts";
import type { Writers } from "./writers.ts";

/** The recipe's name for the image of each label. */
export type Images = ReadonlyMap<string, string>;

/** The images of one step that SIMPLI saves. */
interface Stage {
  folder: "Raw" | "Normalized" | "Preprocessed";
  images: Images;
}

type FileRow = Row<"sample_name" | "file_name", "Frame">;

/** The steps that read preprocessed images. */
const USERS = ["area", "cp_segmentation", "sd_segmentation", "cell_type_identification"] as const;

const quoted = (text: string): string => text.includes('"') ? `'${text}'` : `"${text}"`;

/** A call that reads each sample's file: by a `{sample}` pattern if the paths follow one. */
export function readerOf(
  study: Study,
  { reader, rows, span }: { reader: string; rows: (FileRow & { page?: number })[]; span: Span },
): string {
  const samples = rows.map(({ sample_name }) => sample_name.text);
  const paths = rows.map(({ file_name }) =>
    pathFrom(span, study.settings.existing(file_name)?.text ?? "")
  );
  const pages = rows.map(({ page = 0 }) => page + 1);
  const pattern = paths.map((path, i) => path.replaceAll(samples[i], "{sample}")).find((pattern) =>
    paths.every((path, i) => pattern.replaceAll("{sample}", () => samples[i]) === path)
  );
  if (pattern !== undefined && pages.every((page) => page === pages[0])) {
    return `${reader}(${quoted(pattern)}${pages[0] > 1 ? `, ${pages[0]}` : ""})`;
  }
  const lists = [
    samples.map(quoted),
    paths.map(quoted),
    ...pages.some((page) => page > 1) ? [pages] : [],
  ];
  return `${reader}_by_sample(${lists.map((list) => `(${list.join(", ")})`).join(", ")})`;
}

/** Lowers the pipeline that a parameter names. */
export async function pipelineOf(
  study: Study,
  { step, images }: { step: "preprocessing" | "cp_segmentation"; images: Images },
): Promise<EmbeddedPipeline | undefined> {
  const { settings, problems, host } = study;
  const first = step === "preprocessing";
  const file = settings.file(first ? "cp4_preprocessing_cppipe" : "cp4_segmentation_cppipe", step);
  const text = file && await attempt(problems, file.span, () => host.readText(file.text));
  if (text === undefined || images.size === 0) return;
  const { embedPipeline } = await import("../cellprofiler/embed.ts");
  const pipeline = embedPipeline({ path: shownPath(file!.text), text }, {
    problems,
    images: new Map([...images].map(([label, name]) => [label, quoteName(name)])),
    prefix: first ? "pre_" : "seg_",
  });
  study.sections.push(...pipeline?.sections ?? []);
  return pipeline;
}

/** Steps A.1 to A.3. */
export class ImageSteps {
  /** What the analysis reads. */
  preprocessed: Images = new Map();
  /** The samples that have images. */
  samples: string[] = [];
  readonly #study: Study;
  readonly #addToSamples: ReturnType<Study["section"]>;
  readonly #stages: Stage[] = [];
  readonly #metals = new Map<string, string>();
  #rois: [string, string][] = [];
  #ome = false;

  constructor(study: Study, addToSamples: ReturnType<Study["section"]>) {
    this.#study = study;
    this.#addToSamples = addToSamples;
  }

  async read(): Promise<void> {
    const { settings, problems } = this.#study;
    this.#ome = settings.choice("tiff_type", ["single", "ome"]) === "ome";
    let images = settings.runs("conversion") ? await this.#convert() : undefined;
    if (settings.runs("normalization")) {
      images ??= await this.#listed("tiff_input_metadata_file", "normalization");
      images = this.#derive("Normalized", images, {
        call: "normalize_uint16",
        comment: "A.2: each channel's 99th percentile becomes 65535.",
        span: settings.spanOf("skip_normalization"),
      });
    }
    const user = USERS.find((step) => settings.runs(step));
    if (settings.runs("preprocessing")) {
      const raw = !settings.text("normalized_metadata_file") &&
        settings.text("tiff_input_metadata_file");
      images ??= await this.#listed(
        raw ? "tiff_input_metadata_file" : "normalized_metadata_file",
        "preprocessing",
      );
      this.preprocessed = await this.#preprocess(images);
    } else if (user && images && !settings.text("preprocessed_metadata_file")) {
      problems.warning(
        settings.spanOf("skip_preprocessing"),
        "`preprocessed_metadata_file` is not set, so images are analysed without preprocessing",
        "every pixel that is not 0 counts as positive",
      );
      this.preprocessed = images;
    } else if (user) this.preprocessed = await this.#listed("preprocessed_metadata_file", user);
  }

  write(writers: Writers): void {
    for (const { folder, images } of this.#stages) {
      const labels = [...images.keys()];
      const layout = { folder, labels, ome: this.#ome && folder !== "Preprocessed" };
      const pixels = [...images.values()].map((name) => writers.named(name, "image"));
      // An image a step, so that each can be let go once it is written and used.
      if (layout.ome) writers.lowering.step("write_simpli_images", { ...layout, images: pixels });
      for (const [i, image] of layout.ome ? [] : pixels.entries()) {
        writers.lowering.step("write_simpli_images", {
          ...layout,
          labels: [labels[i]],
          images: [image],
        });
      }
      const metals = labels.map((label) => this.#metals.get(label) ?? label);
      writers.lowering.step("write_simpli_image_lists", { ...layout, metals, rois: this.#rois });
    }
  }

  /** Makes a sheet's files the samples' channels. */
  #adopt(sheet: Text, rows: readonly FileRow[]): void {
    const { settings } = this.#study;
    const pathOf = (path: string) => at(sheet.span, pathFrom(sheet.span, path));
    const files = rows.map(({ file_name }) => settings.existing(file_name)?.text);
    this.samples = [...new Set(rows.map(({ sample_name }) => sample_name.text))];
    this.#addToSamples("table", pathOf(sheet.text));
    const row = rows.findIndex(({ file_name }, i) =>
      files[i] && !file_name.text.endsWith(files[i])
    );
    if (row < 0) return;
    const tail = sep + normalize(rows[row].file_name.text);
    const folder = files[row]!.endsWith(tail)
      ? files[row]!.slice(0, -tail.length)
      : settings.launchDir;
    this.#addToSamples("folder", pathOf(folder), "Where the table's paths start.");
  }

  async #convert(): Promise<Images> {
    const study = this.#study;
    const { settings, host } = study;
    const step = "conversion";
    const rows = await study.rows("raw_metadata_file", {
      columns: ["sample_name", "file_name"],
      optional: ["roi_name"],
      step,
    });
    const panel = await study.rows("channel_metadata", {
      columns: ["channel_marker", "channel_label"],
      step,
    });
    const [sheet, panelFile] = [
      settings.file("raw_metadata_file"),
      settings.file("channel_metadata"),
    ];
    if (!sheet || !panelFile) return new Map();
    this.#adopt(sheet, rows);
    this.#addToSamples("panel", at(panelFile.span, pathFrom(panelFile.span, panelFile.text)));
    this.#addToSamples("pixel_size", "1 um", "That of mass cytometry; .txt files do not state it.");
    this.#rois = rows.map(({ sample_name, roi_name }) => [sample_name.text, roi_name?.text ?? ""]);
    for (const row of panel) this.#metals.set(row.channel_label.text, row.channel_marker.text);
    study.reserve(this.#metals.keys());
    // Channels that the panel leaves out keep their own names. Faults are reported with the samples.
    const first = rows[0] && settings.existing(rows[0].file_name);
    const header = first &&
      await host.readHeader(first.text, rows[0].roi_name?.text).catch(() => undefined);
    study.reserve(header?.channels.flatMap(({ name }) => name ?? []) ?? []);
    return this.#derive("Raw", new Map([...this.#metals.keys()].map((label) => [label, label])), {
      call: "round_int16",
      comment: "A.1: counts as SIMPLI stores them.",
      span: sheet.span,
    });
  }

  /** The images that a sheet lists: the samples' channels, unless an earlier sheet gave those. */
  async #listed(name: FileName, step: StepName): Promise<Images> {
    const study = this.#study;
    const rows = await study.rows(name, {
      columns: ["sample_name", "label", "file_name"],
      optional: ["marker", "Frame"],
      step,
    });
    const sheet = study.settings.file(name);
    const labels = [...new Set(rows.map(({ label }) => label.text))];
    if (!sheet) return new Map();
    study.reserve(labels);
    if (this.samples.length === 0) {
      for (const { label, marker } of rows) if (marker) this.#metals.set(label.text, marker.text);
      this.#adopt(sheet, rows);
      this.#addToSamples("planes", "channels");
      return new Map(labels.map((label) => [label, label]));
    }
    const add = study.section("images", { span: sheet.span, comment: `From ${name}.` });
    const paged = [
      ...Map.groupBy(rows, (row) => `${row.sample_name.text}\0${row.file_name.text}`).values(),
    ]
      .flatMap((ofFile) =>
        ofFile.map((row, turn) => ({ ...row, page: +(row.Frame?.text ?? turn) }))
      );
    return new Map(labels.map((label) => {
      const own = paged.filter((row) => row.label.text === label);
      const lacking = this.samples.filter((name) =>
        !own.some((row) => row.sample_name.text === name)
      );
      if (lacking.length > 0) {
        study.problems.error(
          own[0].label.span,
          `${listNames(lacking)} lack a row for \`${label}\``,
          "add one for each sample",
        );
      }
      const image = study.claim(`${label}_preprocessed`);
      add(image, readerOf(study, { reader: "read_image", rows: own, span: sheet.span }));
      return [label, image];
    }));
  }

  #derive(
    folder: Stage["folder"],
    from: Images,
    how: { call: string; comment: string; span: Span },
  ): Images {
    const add = this.#study.section("images", how);
    const images = new Map([...from].map(([label, source]) => {
      const name = this.#study.claim(`${label}_${folder.toLowerCase()}`);
      add(name, `${how.call}(${quoteName(source)})`);
      return [label, name];
    }));
    this.#stages.push({ folder, images });
    return images;
  }

  async #preprocess(from: Images): Promise<Images> {
    const study = this.#study;
    const pipeline = await pipelineOf(study, { step: "preprocessing", images: from });
    const span = study.settings.spanOf("cp4_preprocessing_cppipe");
    const add = study.section("images", { span, comment: "A.3: what the pipeline saves." });
    const images = new Map<string, string>();
    for (const saved of pipeline?.saved ?? []) {
      const label = /^\\g<[^>]*>[-_](.+)[-_]Preprocessed\.tiff?$/i.exec(saved.fileName)?.[1];
      if (label === undefined) {
        const hint = "name it `\\g<sample_name>-LABEL-Preprocessed`";
        study.problems.warning(
          saved.span,
          `SIMPLI does not collect \`${saved.fileName}\`, so it is not written`,
          hint,
        );
        continue;
      }
      images.set(label, study.claim(`${label}_preprocessed`));
      add(images.get(label)!, saved.pixels);
    }
    if (pipeline && images.size === 0) {
      study.problems.error(
        span,
        "the pipeline saves no preprocessed image",
        "add SaveImages for each label",
      );
    }
    this.#stages.push({ folder: "Preprocessed", images });
    return images;
  }
}
