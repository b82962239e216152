import assert from "node:assert/strict";
import { SHAPE_FEATURES } from "../../compiler/operations/cells.ts";
import type { Labels } from "../values.ts";
import { measureShapes, type ShapeOptions } from "./measure.ts";

// The expected values are those of scikit-image's regionprops, to eight digits.
function check(
  labels: Labels,
  expected: Record<string, number[]>,
  options: Partial<ShapeOptions> = {},
) {
  for (
    const [name, column] of measureShapes(labels, { features: Object.keys(expected), ...options })
  ) {
    assert.equal(column.length, expected[name].length);
    expected[name].forEach((value, k) =>
      assert.ok(
        Math.abs(column[k] - value) < 1e-6,
        `${name} of ${k + 1}: ${column[k]}, not ${value}`,
      )
    );
  }
}

const DRAWING = [
  "1111111..22.....",
  "11...11.222..3..",
  "1..1.11.2222....",
  "11...1...222.4.4",
  ".111111...22..4.",
  "..111..5...2.4.4",
  ".......55.......",
  "666....555..7777",
  "6.66...5555.7..7",
  "66.6........777.",
];
const FLAT = {
  shape: [10, 16],
  data: Uint32Array.from(DRAWING.join(""), (c) => Number(c) || 0),
  count: 7,
};

/** A hollow ellipsoid, a tilted ring and some scattered voxels. */
const SOLID = {
  shape: [12, 14, 30],
  count: 3,
  data: new Uint32Array(12 * 14 * 30).map((_, i) => {
    const x = i % 30, y = Math.floor(i / 30) % 14, z = Math.floor(i / 420);
    const q = (x - 6) ** 2 + 2 * (y - 6) ** 2 + 3 * (z - 5) ** 2 + (y - 6) * (x + z - 11);
    if ((x + 2 * y + 3 * z) % 7 === 0 && x > 26 && y < 5 && z > 7) return 3;
    if ((Math.hypot(x - 20, y - 6) - 4.2) ** 2 + (z - 5 - (x - 20) / 3) ** 2 < 2.7) return 2;
    return +(q < 36 && q > 4);
  }),
};

Deno.test("measureShapes equals scikit-image in 2D, with holes, islands and single pixels", () => {
  check(FLAT, {
    area: [27, 15, 1, 5, 10, 9, 9],
    area_bbox: [42, 24, 1, 9, 16, 12, 12],
    area_convex: [38, 16, 1, 9, 10, 11, 11],
    area_filled: [36, 15, 1, 5, 10, 9, 9],
    axis_major_length: [8.2218835, 6.1924604, 0, 3.5777088, 4.8989795, 4.6499276, 4.7131874],
    axis_minor_length: [7.0739829, 3.1636987, 0, 3.5777088, 2.8284271, 3.2215172, 3.3713664],
    eccentricity: [0.50964511, 0.85964297, 0, 0, 0.81649658, 0.72112, 0.69881241],
    equivalent_diameter_area: [
      5.8632301,
      4.3701937,
      1.1283792,
      2.5231325,
      3.5682482,
      3.3851375,
      3.3851375,
    ],
    euler_number: [1, 1, 1, 1, 1, 0, 0],
    extent: [0.64285714, 0.625, 1, 0.55555556, 0.625, 0.75, 0.75],
    feret_diameter_max: [8.0622577, 6.3245553, 1, 3.6055513, 5, 4.472136, 4.472136],
    orientation: [
      1.4841119,
      0.47468999,
      -0.78539816,
      -0.78539816,
      0.78539816,
      1.409921,
      -1.2818454,
    ],
    perimeter: [23.207107, 13.071068, 0, 0, 10.242641, 8.4142136, 9.4142136],
    perimeter_crofton: [36.39105, 15.073666, 2.6815171, 11.186144, 12.392149, 14.518306, 15.629027],
    solidity: [0.71052632, 0.9375, 1, 0.55555556, 1, 0.81818182, 0.81818182],
  });
});

Deno.test("measureShapes equals scikit-image in 3D, with a cavity and a tunnel", () => {
  check(SOLID, {
    area: [366, 224, 8],
    area_bbox: [819, 847, 60],
    area_convex: [439, 349, 28],
    area_filled: [389, 224, 8],
    axis_major_length: [13.669754, 14.648772, 6.2474827],
    axis_minor_length: [6.8289387, 3.3889409, 3.255632],
    equivalent_diameter_area: [8.8748459, 7.5349978, 2.481402],
    euler_number: [2, 0, 5],
    extent: [0.44688645, 0.26446281, 0.13333333],
    feret_diameter_max: [13.747727, 13.152946, 5.4772256],
    solidity: [0.83371298, 0.64183381, 0.28571429],
  });
});

Deno.test("measureShapes takes lengths in pixel widths when voxels are not cubes", () => {
  check(SOLID, {
    axis_major_length: [22.48525, 21.003826, 13.595768],
    axis_minor_length: [10.569571, 7.113577, 3.3880373],
    equivalent_diameter_area: [14.652048, 12.440007, 4.0967044],
    feret_diameter_max: [23.622024, 23.452079, 12.409674],
  }, { pixelSize: { x: 0.5, y: 0.75, z: 1.5 } });
});

Deno.test("measureShapes gives every declared feature, and NaN in 3D for the flat ones", () => {
  const columns = measureShapes(SOLID, { features: SHAPE_FEATURES.map(({ name }) => name) });
  for (const { name, flat = false } of SHAPE_FEATURES) {
    assert.equal(Number.isNaN(columns.get(name)![0]), flat, name);
  }
});

Deno.test("measureShapes finds the hull of a voxel, a rod and a sheet to be themselves", () => {
  const data = Uint32Array.from("100" + "000" + "222" + "333" + "333" + "000", Number);
  check({ shape: [2, 3, 3], data, count: 3 }, { area_convex: [1, 3, 6], solidity: [1, 1, 1] });
});
