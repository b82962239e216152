/** `cellplan inspect IMAGE`: what an image file holds, for people or as JSON. */

import { describeImage } from "../runtime/io/describe.ts";
import { listAcquisitions, openImage } from "../runtime/io/open.ts";
import { onlyArgument, print, readArguments, tell } from "./command.ts";

type Description = Awaited<ReturnType<typeof describeImage>>;

const rounded = (value: number) =>
  Number.isInteger(value) ? `${value}` : `${Number(value.toPrecision(6))}`;

/** Rows in aligned columns. */
function aligned(rows: readonly string[][]): string[] {
  const widths = rows[0].map((_, at) => Math.max(...rows.map((row) => row[at].length)));
  return rows.map((row) =>
    `  ${row.map((text, at) => text.padEnd(widths[at])).join("  ")}`.trimEnd()
  );
}

function forPeople(title: string, image: Description): string {
  const { x, y, z, unit } = image.pixel_size ?? {};
  const size = [x, y, z].flatMap((side) => side ? [rounded(side)] : []).join(" × ");
  const metals = image.channel_metals.some(Boolean);
  const channels = image.channel_labels.map((label, at) => [
    `${at + 1}`,
    label,
    ...metals ? [image.channel_metals[at] ?? ""] : [],
    ...[...image.channel_ranges[at], image.channel_sums[at]].map(rounded),
  ]);
  return [
    title,
    ...aligned([
      ["format", image.format],
      ["shape", `${image.shape.join(" × ")} (${image.axes})`],
      ["type", image.dtype],
      ["pixel size", size ? `${size} ${unit}` : "not stated"],
      ["sum", rounded(image.sum)],
    ]),
    "",
    ...aligned([["", "channel", ...metals ? ["metal"] : [], "min", "max", "sum"], ...channels]),
  ].join("\n");
}

async function describe(path: string, acquisition?: string): Promise<Description> {
  using file = await openImage(path, { acquisition });
  if (file.header.note) tell("warning", { message: file.header.note });
  return await describeImage(file);
}

export default async function inspect(args: string[]): Promise<number> {
  const { values: { json, acquisition }, positionals } = readArguments(args, {
    json: { type: "boolean" },
    acquisition: { type: "string" },
  });
  const path = onlyArgument(positionals, "image");
  const listed = acquisition === undefined ? await listAcquisitions(path) : undefined;
  if (!listed?.length) {
    const image = await describe(path, acquisition);
    print(json ? JSON.stringify(image, null, 2) : forPeople(path, image));
    return 0;
  }
  const acquisitions: ({ description: string } & Description)[] = [];
  for (const { name, state, note } of listed) {
    if (state === "planned") tell("note", { message: note! });
    else acquisitions.push({ description: name, ...await describe(path, name) });
  }
  const texts = acquisitions.map((one) => forPeople(`${path}: ${one.description}`, one));
  print(json ? JSON.stringify({ acquisitions }, null, 2) : texts.join("\n\n"));
  return 0;
}
