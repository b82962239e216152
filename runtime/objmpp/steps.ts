import { resolve } from "node:path";
import type { ConfigPiece, FILE_KINDS } from "../../compiler/operations/objmpp.ts";
import type { Implementations, SampleContext } from "../engine/step.ts";
import { csvText } from "../io/csv.ts";
import { encodePng } from "../io/png.ts";
import { encodeLabelTiff, encodeTiff } from "../io/tiff_write.ts";
import type { DetectedObjects } from "../mpp/types.ts";
import type { Image, Labels } from "../values.ts";
import { colourPart } from "./colour.ts";
import { listing, marksTable, mkptText } from "./marks.ts";
import { outputName } from "./names.ts";
import { contourImage, figure, type FigureOptions } from "./pictures.ts";

type File = [extension: string, content: string | Uint8Array];
type Files = {
  objects: DetectedObjects;
  signal: Image[];
  kinds: typeof FILE_KINDS[number][];
  separator: string;
};

/** A PNG of 8 or 16 bits; a stack, or more labels than that holds, makes a TIFF. */
function labelFile(labels: Labels): File {
  const { shape: [height, width, depth], data, count } = labels;
  if (depth !== undefined || count > 0xffff) return ["tif", encodeLabelTiff(labels)];
  const narrow = count < 256 ? new Uint8Array(data) : new Uint16Array(data);
  return ["png", encodePng({ width, height, data: narrow })];
}

const WRITERS: Record<Files["kinds"][number], (args: Files) => File> = {
  marks: (args) => [
    "csv",
    csvText(marksTable(args.objects, args.signal), { separator: args.separator, lineEnd: "\r\n" }),
  ],
  mkpt: ({ objects }) => ["json", mkptText(objects)],
  region: ({ objects }) => labelFile(objects),
  contour({ objects }) {
    const { shape, data } = contourImage(objects);
    return labelFile({ shape, data: new Uint32Array(data), count: 0xffff });
  },
};

function write(context: SampleContext, kind: string, [extension, content]: File): Promise<void> {
  return context.output.write([`${outputName(context, kind)}.${extension}`], content);
}

export const steps: Implementations = {
  colour: (
    args: Record<"red" | "green" | "blue", Image> & { part: Parameters<typeof colourPart>[1] },
  ) => colourPart([args.red, args.green, args.blue], args.part),

  write_objmpp_config({ pieces }: { pieces: ConfigPiece[] }, context: SampleContext) {
    const texts = pieces.map((piece) => {
      if (typeof piece === "string") return piece;
      const path = resolve(context.plan.base, piece.path).replaceAll("\\", "/");
      return path.includes('"') ? `'${path}'` : `"${path}"`;
    });
    return write(context, "config", ["ini", texts.join("")]);
  },

  async write_objmpp_files(args: Files, context: SampleContext) {
    if (args.objects.detections.length === 0) return;
    for (const kind of args.kinds) await write(context, kind, WRITERS[kind](args));
  },

  async write_objmpp_figure(
    args: FigureOptions & { objects: DetectedObjects; basename: string },
    context: SampleContext,
  ) {
    const { objects, basename } = args;
    if (objects.detections.length === 0) return;
    const picture = figure(objects, args);
    if (objects.shape.length === 2) {
      return await write(context, basename, ["png", encodePng(picture)]);
    }
    const channels = [0, 1, 2].map((channel) => ({
      shape: objects.shape,
      data: new Uint8Array(objects.data.length).map((_, at) => picture.data[3 * at + channel]),
    }));
    await write(context, basename, ["tif", encodeTiff(channels)]);
  },

  list_objmpp_objects(
    { objects }: { objects: DetectedObjects },
    { sample, summarize }: SampleContext,
  ) {
    if (objects.detections.length === 0) return;
    for (const line of [`${sample.name}:`, ...listing(objects)]) summarize(line);
  },
};
