/** Circles, ellipses and ellipsoids: their spans are the roots of a quadratic. */

import { Figure, type FigureKind } from "./figure.ts";
import { lines, simd } from "./lines.ts";
import type { Region } from "./region.ts";

/** The offsets d with dᵀQd ≤ 1. */
abstract class Quadric extends Figure {
  override kind: FigureKind = "quadric";
  protected qzz = 0;
  protected qzy = 0;
  protected qzx = 0;
  protected qyy = 0;
  protected qyx = 0;
  protected qxx = 0;

  /** In 2D; the ellipsoid has its own. */
  normal(_dz: number, dy: number, dx: number): void {
    this.gy = this.qyy * dy + this.qyx * dx;
    this.gx = this.qyx * dy + this.qxx * dx;
  }

  override sweep({ z0, y0, x0, x1, nz, ny }: Region): boolean {
    const scale = 1 / this.qxx, leanZ = this.qzx * scale, leanY = this.qyx * scale;
    let doubt = 0;
    for (let z = 0; z < nz; z++) {
      const dz = z0 + z - this.cz;
      doubt |= simd.quadric(
        4 * (lines.first + z * lines.height),
        4 * lines.gap,
        ny,
        x0,
        x1 - 1,
        y0 - this.cy,
        this.cx - leanZ * dz,
        leanY,
        scale + dz * dz * (leanZ * leanZ - this.qzz * scale),
        2 * dz * (leanZ * leanY - this.qzy * scale),
        leanY * leanY - this.qyy * scale,
      );
    }
    return doubt === 0;
  }
}

export class Circle extends Quadric {
  protected mark(marks: Float64Array, at: number): void {
    const radius = this.hy = this.hx = marks[at];
    this.qyy = this.qxx = 1 / (radius * radius);
  }

  contains(_dz: number, dy: number, dx: number): boolean {
    return (dy * dy + dx * dx) * this.qxx <= 1;
  }

  override describe(into: Float32Array, at: number): void {
    into[at + 1] = into[at + 5] = 1 / this.hx;
  }
}

export class Ellipse extends Quadric {
  #cos = 0;
  #sin = 0;
  /** The reciprocals of the squared semi-axes. */
  #minor = 0;
  #major = 0;

  protected mark(marks: Float64Array, at: number): void {
    const a = marks[at], b = a * marks[at + 1];
    const cos = this.#cos = Math.cos(marks[at + 2]), sin = this.#sin = Math.sin(marks[at + 2]);
    const minor = this.#minor = 1 / (a * a), major = this.#major = 1 / (b * b);
    this.hy = Math.sqrt(a * a * cos * cos + b * b * sin * sin);
    this.hx = Math.sqrt(a * a * sin * sin + b * b * cos * cos);
    this.qyy = cos * cos * minor + sin * sin * major;
    this.qyx = cos * sin * (minor - major);
    this.qxx = sin * sin * minor + cos * cos * major;
  }

  contains(_dz: number, dy: number, dx: number): boolean {
    const u = dy * this.#cos + dx * this.#sin, v = dx * this.#cos - dy * this.#sin;
    return u * u * this.#minor + v * v * this.#major <= 1;
  }

  override describe(into: Float32Array, at: number): void {
    const minor = Math.sqrt(this.#minor), major = Math.sqrt(this.#major);
    into[at + 1] = this.#cos * minor;
    into[at + 2] = this.#sin * minor;
    into[at + 4] = -this.#sin * major;
    into[at + 5] = this.#cos * major;
  }
}

/** Obj.MPP's (row, col, dep) are the axes in file order: z, y, x. */
export class Ellipsoid extends Quadric {
  /** The unit vectors of the minor, major and third axes, each as z, y, x. */
  readonly #axes = new Float64Array(9);
  /** The reciprocals of the squared semi-axes. */
  readonly #weights = new Float64Array(3);

  protected mark(marks: Float64Array, at: number): void {
    const a = marks[at], b = a * marks[at + 1], c = a * marks[at + 2];
    const cos = Math.cos(marks[at + 3]), sin = Math.sin(marks[at + 3]);
    const cos2 = Math.cos(marks[at + 4]), sin2 = Math.sin(marks[at + 4]);
    const axes = this.#axes, weights = this.#weights;
    const uz = axes[0] = cos * cos2, uy = axes[1] = sin * cos2, ux = axes[2] = sin2;
    const vz = axes[3] = -sin, vy = axes[4] = cos;
    const wz = axes[6] = -cos * sin2, wy = axes[7] = -sin * sin2, wx = axes[8] = cos2;
    const u = weights[0] = 1 / (a * a), v = weights[1] = 1 / (b * b), w = weights[2] = 1 / (c * c);
    this.hz = Math.sqrt(a * a * uz * uz + b * b * vz * vz + c * c * wz * wz);
    this.hy = Math.sqrt(a * a * uy * uy + b * b * vy * vy + c * c * wy * wy);
    this.hx = Math.sqrt(a * a * ux * ux + c * c * wx * wx);
    this.qzz = u * uz * uz + v * vz * vz + w * wz * wz;
    this.qzy = u * uz * uy + v * vz * vy + w * wz * wy;
    this.qzx = u * uz * ux + w * wz * wx;
    this.qyy = u * uy * uy + v * vy * vy + w * wy * wy;
    this.qyx = u * uy * ux + w * wy * wx;
    this.qxx = u * ux * ux + w * wx * wx;
  }

  contains(dz: number, dy: number, dx: number): boolean {
    const axes = this.#axes, weights = this.#weights;
    const cos = axes[4], sin = -axes[3], cos2 = axes[8], sin2 = axes[2];
    const turned = dz * cos + dy * sin, v = dy * cos - dz * sin;
    const u = turned * cos2 + dx * sin2, w = dx * cos2 - turned * sin2;
    return u * u * weights[0] + v * v * weights[1] + w * w * weights[2] <= 1;
  }

  override normal(dz: number, dy: number, dx: number): void {
    this.gz = this.qzz * dz + this.qzy * dy + this.qzx * dx;
    this.gy = this.qzy * dz + this.qyy * dy + this.qyx * dx;
    this.gx = this.qzx * dz + this.qyx * dy + this.qxx * dx;
  }

  override describe(into: Float32Array, at: number): void {
    for (let i = 0; i < 9; i++) into[at + i] = this.#axes[i] * Math.sqrt(this.#weights[i / 3 | 0]);
  }
}
