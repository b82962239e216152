/** The shapes that a detector can look for, and their marks. */

import type { Dimension } from "../plan/operation.ts";

/** The least value, the greatest, and optionally the step between values. */
export type MarkRange = readonly [min: number, max: number, precision?: number];

/** A number that describes an object besides its centre. Recipes give its range as `NAME_rng`. */
export interface MarkDeclaration {
  /** Also its column in the table of objects. */
  name: string;
  /** One sentence. */
  help: string;
  /** The units that its range may carry. */
  dimension?: Dimension;
  /** The least value allowed. */
  min?: number;
  /** Every value must exceed this. */
  above?: number;
  /** Used when the recipe gives none; without it, the range is required. */
  range?: MarkRange;
  /** For an angle: the turn, in radians, after which the shape repeats. */
  period?: number;
}

/** What the compiler knows of a shape. */
export interface ShapeDeclaration {
  /** The value of `object_type`. */
  name: string;
  /** The number of axes of the images that it is found in. */
  dimensions: 2 | 3;
  /** In the order in which an object holds them. */
  marks: readonly MarkDeclaration[];
}

function length(name: string, help: string): MarkDeclaration {
  return { name, help, dimension: "length", above: 0 };
}

/** By default an angle takes 72 values; the last stops one step short of the period. */
function angle(name: string, period: number, help: string): MarkDeclaration {
  return { name, help, dimension: "angle", period, range: [0, period * 71 / 72, period / 72] };
}

const TURN = "The anticlockwise turn from the horizontal; by default any.";
const MINOR = length("semi_minor_axis", "Half the shortest axis.");
const RATIO: MarkDeclaration = {
  name: "major_minor_ratio",
  help: "The major axis over the minor; by default 1 to 2.",
  min: 1,
  range: [1, 2],
};
const ANGLE = angle("angle", Math.PI, TURN);

/** Obj.MPP's shapes. */
export const SHAPES: readonly ShapeDeclaration[] = [
  { name: "circle", dimensions: 2, marks: [length("radius", "The radius of a circle.")] },
  { name: "ellipse", dimensions: 2, marks: [MINOR, RATIO, ANGLE] },
  { name: "rectangle", dimensions: 2, marks: [MINOR, RATIO, ANGLE] },
  {
    name: "square",
    dimensions: 2,
    marks: [length("half_side", "Half the side of a square."), angle("angle", Math.PI / 2, TURN)],
  },
  {
    name: "superquadric",
    dimensions: 2,
    marks: [
      MINOR,
      RATIO,
      { name: "minor_exponent", above: 0, help: "A superquadric's exponent on its minor axis." },
      { name: "major_exponent", above: 0, help: "A superquadric's exponent on its major axis." },
      ANGLE,
    ],
  },
  {
    name: "ellipsoid",
    dimensions: 3,
    marks: [
      MINOR,
      RATIO,
      {
        name: "third_minor_ratio",
        help: "An ellipsoid's third axis over its minor; by default 1.",
        above: 0,
        range: [1, 1],
      },
      angle("rc_angle", Math.PI, "An ellipsoid's turn from z towards y; by default any."),
      angle("rd_angle", 2 * Math.PI, "An ellipsoid's second turn, towards x; by default any."),
    ],
  },
];
