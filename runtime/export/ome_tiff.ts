/** Images and labels as OME-TIFF. */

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

/** How to write an OME-TIFF file. */
export interface OmeOptions {
  /** The image's name. */
  name: string;
  /** The channels' names. The default is the image's. */
  channels?: readonly string[];
  /** In µm. */
  pixelSize?: PixelSize;
  /** Deflate the pixels. The default is true. */
  compress?: boolean;
}

/** An OME-TIFF file of labels (16 bit, or 32 when needed), an image, or channels of one type. */
export function encodeOmeTiff(
  image: Image | Labels | readonly Image[],
  { name, channels = [], pixelSize, compress }: OmeOptions,
): Uint8Array {
  const images = "data" in image ? [image] : image;
  const [depth, height, width] = extentOf(images[0].shape);
  const dtype = "count" in image
    ? (image.count > 0xffff ? "uint32" : "uint16")
    : dtypeOfPixels(images[0].data);
  const content =
    images.map((_, at) =>
      element("Channel", { ID: `Channel:0:${at}`, Name: channels[at] ?? name, SamplesPerPixel: 1 })
    ).join("") + element("TiffData", { IFD: 0, PlaneCount: depth * images.length });
  const pixels = element("Pixels", {
    ID: "Pixels:0",
    DimensionOrder: "XYZCT",
    Type: dtype.replace("float32", "float").replace("float64", "double"),
    BigEndian: false,
    SizeX: width,
    SizeY: height,
    SizeZ: depth,
    SizeC: images.length,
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
  const options = { description, pixelSize, compress };
  return "count" in image ? encodeLabelTiff(image, options) : encodeTiff(image, options);
}
