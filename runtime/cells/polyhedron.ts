/** Quickhull in 3D for points with whole coordinates, on which its arithmetic is exact. */

/** The half-space `x·X + y·Y + z·Z ≤ offset`. */
export interface HalfSpace {
  x: number;
  y: number;
  z: number;
  offset: number;
  /** The least and greatest Z of the face that it bounds. */
  front: number;
  back: number;
}

interface Face extends HalfSpace {
  /** Anticlockwise from outside. A point is the index of its x. */
  corners: [number, number, number];
  /** Points beyond it that no other face has claimed. */
  beyond: number[];
}

/** The faces of the hull of points (x, y, z, x, …) that do not all lie in a plane. */
export function hullFaces(points: readonly number[]): HalfSpace[] {
  const height = (face: HalfSpace, p: number) =>
    face.x * points[p] + face.y * points[p + 1] + face.z * points[p + 2] - face.offset;
  const share = (loose: readonly number[], among: readonly Face[]) => {
    for (const p of loose) among.find((face) => height(face, p) > 0)?.beyond.push(p);
  };
  const all = Array.from({ length: points.length / 3 }, (_, i) => 3 * i);
  const b = all.find((p) => [0, 1, 2].some((axis) => points[p + axis] !== points[axis]))!;
  const c = all.find((p) => {
    const { x, y, z } = faceThrough(points, [0, b, p]);
    return x !== 0 || y !== 0 || z !== 0;
  })!;
  // The two sides of a triangle are a hull that the first point off its plane blows up.
  const faces = [faceThrough(points, [0, b, c]), faceThrough(points, [0, c, b])], open = [...faces];
  share(all, faces);
  for (const face of open) {
    if (face.beyond.length === 0) continue;
    let apex = face.beyond[0];
    for (const p of face.beyond) if (height(face, p) > height(face, apex)) apex = p;
    const first = faces.length === 2, seen = takeSeen(faces, points.slice(apex, apex + 3));
    const cone = horizon(seen).map(([from, to]) => faceThrough(points, [from, to, apex]));
    // Points in the plane of the first triangle were beyond neither of its sides.
    if (first) share(all, cone);
    for (const gone of seen) {
      if (!first) share(gone.beyond, cone);
      gone.beyond = [];
    }
    for (const added of cone) faces.push(added), open.push(added);
  }
  return faces;
}

/** Removes the faces that a point is beyond, and gives them. */
function takeSeen(faces: Face[], [x, y, z]: number[]): Face[] {
  const seen: Face[] = [];
  for (let f = faces.length - 1; f >= 0; f--) {
    const face = faces[f];
    if (face.x * x + face.y * y + face.z * z <= face.offset) continue;
    seen.push(face);
    faces[f] = faces[faces.length - 1];
    faces.pop();
  }
  return seen;
}

/** The edges that belong to only one of some faces. */
function horizon(faces: readonly Face[]): [number, number][] {
  const edges: [number, number][] = [];
  for (const { corners } of faces) {
    for (let side = 0; side < 3; side++) {
      const from = corners[side], to = corners[(side + 1) % 3];
      const twin = edges.findIndex((edge) => edge[0] === to && edge[1] === from);
      if (twin < 0) edges.push([from, to]);
      else edges[twin] = edges[edges.length - 1], edges.pop();
    }
  }
  return edges;
}

function faceThrough(points: readonly number[], corners: Face["corners"]): Face {
  const [a, b, c] = corners, ax = points[a], ay = points[a + 1], az = points[a + 2];
  const ux = points[b] - ax, uy = points[b + 1] - ay, uz = points[b + 2] - az;
  const vx = points[c] - ax, vy = points[c + 1] - ay, vz = points[c + 2] - az;
  const x = uy * vz - uz * vy, y = uz * vx - ux * vz, z = ux * vy - uy * vx;
  const front = az + Math.min(0, uz, vz), back = az + Math.max(0, uz, vz);
  return { x, y, z, offset: x * ax + y * ay + z * az, front, back, corners, beyond: [] };
}
