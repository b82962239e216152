/** One channel as OME-TIFF. */

import type { PixelSize } from "../../compiler/plan/schema.ts";
import { dtypeOfPixels } from "../io/dtype.ts";
import { encodeLabelTiff, encodeTiff } from "../io/tiff_write.ts";
import { extentOf, type Image, type Labels } from "../values.ts";

/** Anything but plain ASCII becomes a reference, as TIFF's texts require. */
function element(name: string, attributes: Record<string, unknown>, content = ""): string {
  const pairs = Object.entries(attributes).filter(([, value]) => value !== undefined).map((
    [key, value],
  ) => {
    const text = `${value}`.replace(/\p{Cc}/gu, " ");
    return ` ${key}="${text.replace(/["&<>]|[^ -~]/gu, (sign) => `&#${sign.codePointAt(0)};`)}"`;
  });
  return `<${name}${pairs.join("")}>${content}</${name}>`;
}

/** What the metadata says. */
export interface OmeOptions {
  /** Of the image and its channel. */
  name: string;
  /** In µm. */
  pixelSize?: PixelSize;
}

/** An OME-TIFF file. Labels are 16 bit, or 32 bit when their count needs it. */
export function encodeOmeTiff(image: Image | Labels, { name, pixelSize }: OmeOptions): Uint8Array {
  const [depth, height, width] = extentOf(image.shape);
  const dtype = "count" in image
    ? (image.count > 0xffff ? "uint32" : "uint16")
    : dtypeOfPixels(image.data);
  const content = element("Channel", { ID: "Channel:0:0", Name: name, SamplesPerPixel: 1 }) +
    element("TiffData", { IFD: 0, PlaneCount: depth });
  const pixels = element("Pixels", {
    ID: "Pixels:0",
    DimensionOrder: "XYZCT",
    Type: dtype.replace("float32", "float").replace("float64", "double"),
    BigEndian: false,
    SizeX: width,
    SizeY: height,
    SizeZ: depth,
    SizeC: 1,
    SizeT: 1,
    PhysicalSizeX: pixelSize?.x,
    PhysicalSizeY: pixelSize?.y,
    PhysicalSizeZ: depth > 1 ? pixelSize?.z : undefined,
  }, content);
  const description = '<?xml version="1.0" encoding="UTF-8"?>' + element(
    "OME",
    { xmlns: "http://www.openmicroscopy.org/Schemas/OME/2016-06", Creator: "cellplan" },
    element("Image", { ID: "Image:0", Name: name }, pixels),
  );
  const options = { description, pixelSize };
  return "count" in image ? encodeLabelTiff(image, options) : encodeTiff(image, options);
}
