/** Obj.MPP's signal and its loader, as a `[samples]` section and an expression. */

import { join } from "node:path";
import { unquote } from "../../../dsl/characters.ts";
import { didYouMean } from "../../../dsl/suggest.ts";
import type { Section, Text } from "../../../dsl/syntax.ts";
import type { Host } from "../../host.ts";
import type { ImportContext } from "../../importer.ts";
import type { ImageHeader } from "../../plan/files.ts";
import type { Configuration } from "./settings.ts";
import { nameOf, pathOf, pathValue } from "./values.ts";

const ONE_CHANNEL = "SingleChannelOfImage";
const LOADERS = ["RawImage", ONE_CHANNEL, "NumpySignal"];
const RGB = ["red", "green", "blue"];

/** The values of `channel`, in lower case, with what they take from a colour image. */
const PARTS = new Map([
  ["gray", "gray"],
  ["grey", "gray"],
  ...RGB.flatMap((name, at) => [name, name[0], `${at}`].map((key) => [key, name] as const)),
  ...["hue", "saturation", "value"].flatMap((name) =>
    [name, name[0]].map((key) => [key, name] as const)
  ),
]);

/** The headers of a file, or of the images in a folder. `[samples]` reports those that are broken. */
async function headersOf(path: string, host: Host): Promise<ImageHeader[]> {
  const names = host.kindOf(path) === "folder" && !/\.zarr$/i.test(path) ? host.list(path) : [""];
  const headers: ImageHeader[] = [];
  for (const name of names.filter((name) => !name.startsWith("."))) {
    const header = await host.readHeader(join(path, name)).catch(() => undefined);
    if (header) headers.push(header);
  }
  return headers;
}

/** It has one channel, which is called `image`. */
function isPlain({ channels: [{ name, metal }, second] }: ImageHeader): boolean {
  return !(name || metal || second);
}

/** The expression for a part of each image, or without one for all its channels. */
function expressionOf(headers: readonly ImageHeader[], part?: string): string {
  // Alpha is left out.
  const counts = new Set(
    headers.map(({ channels: { length }, format, rgb }) =>
      rgb ? 3 : length === 2 && format === "PNG" ? 1 : length
    ),
  );
  const most = Math.max(1, ...counts), least = Math.min(most, ...counts);
  const named = headers.every(({ rgb }) => rgb);
  const channel = (at: number) =>
    named && RGB[at] || `channel(${at + 1}${at < least ? "" : ", optional = True"})`;
  if (most === 1) return headers.every(isPlain) ? "image" : "channel(1)";
  if (!part && counts.size === 1) {
    return Array.from({ length: most }, (_, at) => channel(at)).join(", ");
  }
  if (least > 1 && RGB.includes(part!)) return channel(RGB.indexOf(part!));
  if (part === "gray" && headers.every((header) => header.rgb || isPlain(header))) return part;
  return `colour("${part ?? "sum"}", ${[0, 1, 2].map(channel).join(", ")})`;
}

/** What `channel` asks for, or nothing if the loader takes every channel. */
function partOf(configuration: Configuration, { problems }: ImportContext): string | undefined {
  const loader = nameOf("signal_loading_function", configuration, problems);
  if (loader && !LOADERS.includes(loader.text)) {
    problems.error(
      loader.span,
      `there is no loader \`${loader.text}\``,
      didYouMean(loader.text, LOADERS),
    );
  }
  const channel = configuration.settings.get("channel")?.value;
  if (loader?.text !== ONE_CHANNEL) {
    if (channel && (!loader || LOADERS.includes(loader.text))) {
      problems.warning(
        channel.span,
        "`channel` has no effect with this loader, which takes every channel",
        `write \`signal_loading_function = ${ONE_CHANNEL}\` in \`[signal]\``,
      );
    }
    return undefined;
  }
  if (!channel) return "gray";
  return PARTS.get(unquote(channel.text).toLowerCase()) ?? problems.error(
    channel.span,
    `\`channel\` cannot be \`${channel.text}\``,
    "choose gray, R, G, B, 0, 1, 2, H, S or V; for any other, write `signal = NAME` in `[signal]`",
  );
}

/** The samples, if the INI file names them, and the detector's `signal`. */
export async function readSignal(
  configuration: Configuration,
  context: ImportContext,
): Promise<{ samples?: Section; signal?: Text }> {
  const { settings, others, meant, spanOf } = configuration;
  const { problems } = context;
  const part = partOf(configuration, context);
  const path = settings.get("signal_path"), signal = settings.get("signal")?.value;
  const own = others.some(({ kind }) => kind.text === "samples");
  if (path && own) {
    problems.error(
      path.key.span,
      "`signal_path` and `[samples]` both name the images",
      "delete `signal_path`, and choose what to search with `signal = MARKER`",
    );
  } else if (path) {
    const { span } = path.value;
    const entries = [{ key: { ...path.key, text: "files" }, value: pathValue(path) }];
    const samples = { kind: { text: "samples", span }, entries, span };
    if (signal) return { samples, signal };
    const text = expressionOf(await headersOf(pathOf(path), context.host), part);
    return { samples, signal: { text, span } };
  } else if (!signal && !meant.has("signal_path") && !meant.has("signal")) {
    problems.error(
      spanOf("signal"),
      `\`[signal]\` needs \`${own ? "signal" : "signal_path"}\``,
      own ? "add `signal = MARKER`, with a channel or a formula" : "add `signal_path = IMAGE`",
    );
  }
  return { signal };
}
