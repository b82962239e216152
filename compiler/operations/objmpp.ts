/** Obj.MPP's ways of reading a colour image, and its output files. */

import type { Operation, Parameter } from "../plan/operation.ts";

/** What `colour` can take from an image. */
export const COLOUR_PARTS = [
  "gray",
  "red",
  "green",
  "blue",
  "sum",
  "hue",
  "saturation",
  "value",
] as const;

/** The images and tables that Obj.MPP writes when `KIND_output` is true. */
export const FILE_KINDS = ["marks", "mkpt", "contour", "region"] as const;

/** A piece of a saved configuration: text, or a path from the plan's folder, to write as absolute. */
export type ConfigPiece = string | { path: string };

const OBJECTS: Parameter = { name: "objects", type: "objects", help: "A detector's result." };
const SIGNAL: Parameter = { name: "signal", type: "image", list: true, help: "What it searched." };

export const operations: readonly Operation[] = [
  {
    name: "colour",
    call: "colour",
    help: "One aspect of a colour image; a grey image, or three equal channels, is used as it is.",
    parameters: [
      {
        name: "part",
        type: "text",
        choices: COLOUR_PARTS,
        help: "Hue, saturation and value run from 0 to 1; the value is 1 at the image's maximum.",
      },
      { name: "red", type: "image", help: "The first channel." },
      { name: "green", type: "image", help: "The second; missing in a grey image." },
      { name: "blue", type: "image", help: "The third; missing in a grey image." },
    ],
    result: "image",
  },
  {
    name: "write_objmpp_config",
    help: "Writes the settings of the run as an INI file that repeats it.",
    parameters: [{ name: "pieces", type: "json", help: "Its text." }],
    result: "files",
  },
  {
    name: "write_objmpp_files",
    help: "Writes detected objects in Obj.MPP's files, if there are any.",
    parameters: [
      OBJECTS,
      SIGNAL,
      { name: "kinds", type: "text", list: true, choices: FILE_KINDS, help: "Which files." },
      { name: "separator", type: "text", default: ",", help: "Between the marks table's fields." },
    ],
    result: "files",
  },
  {
    name: "write_objmpp_figure",
    help: "Draws detected objects as Obj.MPP does, if there are any.",
    parameters: [
      OBJECTS,
      SIGNAL,
      { name: "basename", type: "text", help: "The middle of the file's name." },
      { name: "thickness", type: "number", default: 1, help: "Of the contours, in pixels." },
      { name: "annotate", type: "flag", default: false, help: "Write each object's label." },
      { name: "box", type: "number", list: true, optional: true, help: "The range of centres." },
    ],
    result: "files",
  },
  {
    name: "list_objmpp_objects",
    help: "Lists detected objects in the summary.",
    parameters: [OBJECTS],
    result: "files",
  },
];
