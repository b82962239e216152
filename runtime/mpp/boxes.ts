/** Rectangles, squares and superquadrics: the shapes that a turned rectangle holds. */

import { Figure, type FigureKind } from "./figure.ts";

/** `u` runs along the minor axis and `v` along the major. */
abstract class Turned extends Figure {
  protected cos = 0;
  protected sin = 0;
  protected minor = 0;
  protected major = 0;
  protected perMinor = 0;
  protected perMajor = 0;

  protected turn(minor: number, major: number, angle: number): void {
    const cos = this.cos = Math.cos(angle), sin = this.sin = Math.sin(angle);
    this.minor = minor;
    this.major = major;
    this.perMinor = 1 / minor;
    this.perMajor = 1 / major;
    this.hy = minor * Math.abs(cos) + major * Math.abs(sin);
    this.hx = minor * Math.abs(sin) + major * Math.abs(cos);
  }

  /** Sets the normal from its parts along the shape's own axes. */
  protected face(alongU: number, alongV: number): void {
    this.gy = alongU * this.cos - alongV * this.sin;
    this.gx = alongU * this.sin + alongV * this.cos;
  }

  override describe(into: Float32Array, at: number): void {
    into[at + 1] = this.cos * this.perMinor;
    into[at + 2] = this.sin * this.perMinor;
    into[at + 4] = -this.sin * this.perMajor;
    into[at + 5] = this.cos * this.perMajor;
  }
}

export class Rectangle extends Turned {
  override kind: FigureKind = "box";

  protected mark(marks: Float64Array, at: number): void {
    this.turn(marks[at], marks[at] * marks[at + 1], marks[at + 2]);
  }

  contains(_dz: number, dy: number, dx: number): boolean {
    const u = dy * this.cos + dx * this.sin, v = dx * this.cos - dy * this.sin;
    return Math.abs(u) * this.perMinor <= 1 && Math.abs(v) * this.perMajor <= 1;
  }

  normal(_dz: number, dy: number, dx: number): void {
    const u = dy * this.cos + dx * this.sin, v = dx * this.cos - dy * this.sin;
    if (Math.abs(u) * this.perMinor > Math.abs(v) * this.perMajor) this.face(Math.sign(u), 0);
    else this.face(0, Math.sign(v));
  }
}

export class Square extends Rectangle {
  protected override mark(marks: Float64Array, at: number): void {
    this.turn(marks[at], marks[at], marks[at + 1]);
  }
}

/** The offsets with |u/a|^p + |v/b|^q ≤ 1. An exponent below 1 hollows its sides. */
export class Superquadric extends Turned {
  override kind: FigureKind = "superquadric";
  override contourRule = "neighbours" as const;
  #p = 0;
  #q = 0;
  /** Where each of the two powers is a half. */
  #halfU = 0;
  #halfV = 0;

  protected mark(marks: Float64Array, at: number): void {
    this.turn(marks[at], marks[at] * marks[at + 1], marks[at + 4]);
    this.#p = marks[at + 2];
    this.#q = marks[at + 3];
    this.#halfU = 0.5 ** (1 / this.#p);
    this.#halfV = 0.5 ** (1 / this.#q);
    this.convex = this.#p >= 1 && this.#q >= 1;
  }

  contains(_dz: number, dy: number, dx: number): boolean {
    const u = Math.abs(dy * this.cos + dx * this.sin) / this.minor;
    const v = Math.abs(dx * this.cos - dy * this.sin) / this.major;
    // Powers are slow. The rectangle around the shape, the point of its outline where both powers
    // are a half, and the rhombus through its tips settle most pixels without them.
    if (u > 1 || v > 1 || u > this.#halfU && v > this.#halfV) return false;
    if (u < this.#halfU && v < this.#halfV || this.convex && u + v < 1) return true;
    if (u + v > 1 && this.#p <= 1 && this.#q <= 1) return false;
    return u ** this.#p + v ** this.#q <= 1;
  }

  normal(_dz: number, dy: number, dx: number): void {
    const u = (dy * this.cos + dx * this.sin) * this.perMinor;
    const v = (dx * this.cos - dy * this.sin) * this.perMajor;
    this.face(slope(u, this.#p) * this.perMinor, slope(v, this.#q) * this.perMajor);
  }

  override describe(into: Float32Array, at: number): void {
    super.describe(into, at);
    into[at + 9] = this.#p;
    into[at + 10] = this.#q;
  }

  override tighten(): void {
    const cos = Math.abs(this.cos), sin = Math.abs(this.sin);
    this.hy = this.#support(this.minor * cos, this.major * sin);
    this.hx = this.#support(this.minor * sin, this.major * cos);
  }

  /** The greatest `alongU·u + alongV·v` on the unit outline, where u^p = t and v^q = 1 − t. */
  #support(alongU: number, alongV: number): number {
    const steps = 8;
    let low = 0, high = 1, best = 0;
    for (let round = 0; round < 12; round++) {
      const step = (high - low) / steps;
      let top = low, most = 0;
      for (let i = 0; i <= steps; i++) {
        const t = low + i * step;
        const reach = alongU * t ** (1 / this.#p) + alongV * (1 - t) ** (1 / this.#q);
        if (reach > most) [most, top] = [reach, t];
      }
      best = Math.max(best, most);
      [low, high] = [Math.max(0, top - step), Math.min(1, top + step)];
    }
    return best;
  }
}

/** The derivative of |t|^exponent; 0 on the axis, where an exponent below 1 has none. */
function slope(t: number, exponent: number): number {
  return Math.abs(t) < 1e-12 ? 0 : Math.sign(t) * exponent * Math.abs(t) ** (exponent - 1);
}
