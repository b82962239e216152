/** Quickhull in 3D for points with whole coordinates, on which its arithmetic is exact. */

/** The half-space `x·X + y·Y + z·Z ≤ offset`. */
export interface HalfSpace {
  x: number;
  y: number;
  z: number;
  offset: number;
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
  let faces = [faceThrough(points, [0, b, c]), faceThrough(points, [0, c, b])];
  share(all, faces);
  for (let open; (open = faces.find((face) => face.beyond.length > 0));) {
    let apex = open.beyond[0];
    for (const p of open.beyond) if (height(open, p) > height(open, apex)) apex = p;
    const kept: Face[] = [], edges = new Set<number>(), loose: number[] = [];
    for (const face of faces) {
      if (height(face, apex) <= 0) {
        kept.push(face);
        continue;
      }
      for (const p of face.beyond) loose.push(p);
      for (let side = 0; side < 3; side++) {
        const from = face.corners[side], to = face.corners[(side + 1) % 3];
        if (!edges.delete(to * points.length + from)) edges.add(from * points.length + to);
      }
    }
    const cone: Face[] = [];
    for (const edge of edges) {
      cone.push(
        faceThrough(points, [Math.floor(edge / points.length), edge % points.length, apex]),
      );
    }
    // Points in the plane of the first triangle were beyond neither of its sides.
    share(faces.length === 2 ? all : loose, cone);
    faces = kept.concat(cone);
  }
  return faces;
}

function faceThrough(points: readonly number[], corners: Face["corners"]): Face {
  const [a, b, c] = corners, ax = points[a], ay = points[a + 1], az = points[a + 2];
  const ux = points[b] - ax, uy = points[b + 1] - ay, uz = points[b + 2] - az;
  const vx = points[c] - ax, vy = points[c + 1] - ay, vz = points[c + 2] - az;
  const x = uy * vz - uz * vy, y = uz * vx - ux * vz, z = ux * vy - uy * vx;
  return { x, y, z, offset: x * ax + y * ay + z * az, corners, beyond: [] };
}
