/**
 * Each quality's part of the kernel. `gather` adds 32 pixels to a thread's tally, `digest` runs when
 * all threads have gathered, `merge` joins the second halves of two tallies (the first halves are
 * added), and `finish` gives the bound. `slab.fuzz` is the most that uploading changed a value by.
 */

/** A quality and its settings. */
export type QualityKind =
  | { kind: "contour"; measure: "mean" | "stddev" | "variance" | "median" | "min" | "max" }
  /** The rings' widths are in pixels; an `inner` of 0 stands for the whole region. */
  | { kind: "contrast"; sign: number; outer: number; inner: number; normalized: boolean }
  /** A hole in the fit only lowers a quality, so the bound need not look for one. */
  | { kind: "gradient"; scale: number; unitary: boolean };

/** The longest contour whose median the kernel finds. */
const MOST_RANKED = 512;

const SUMS = `
fn blank() -> Tally { return Tally(); }
fn digest(lane: u32) {}
fn merge(b: vec4f, other: vec4f) -> vec4f { return b + other; }`;

const MAXIMA = `
fn blank() -> Tally { return Tally(vec4f(0), vec4f(RULED_OUT)); }
fn merge(b: vec4f, other: vec4f) -> vec4f { return max(b, other); }`;

/** Sums about the pivot; `moments` gives their mean, its error, their variance and its error. */
const MOMENTS = `
fn powers(value: f32) -> vec4f { let d = value - pivot; return vec4f(1, d, d * d, 0); }
fn moments(sums: vec4f) -> vec4f {
  let mean = sums.y / sums.x;
  let square = sums.z / sums.x;
  let slip = drift * sqrt(square) + slab.fuzz;
  return vec4f(mean, slip, square - mean * mean, 4 * slip * (sqrt(square) + slip));
}`;

/**
 * Calls `visit` on the contour. A pixel on the image's border is on a cropped side unless it lies
 * exactly on the outline, which leaves the object unsure anyway. Beside `holes`, a pixel counts
 * only if it is the first or the last on one of its lines.
 */
function alongContour(holes: boolean): string {
  return `
const PAINTS_INVALID = false;
fn is_last(pixel: vec3i, way: vec3i) -> bool {
  for (var p = pixel + way; all(p >= vec3i(0)) && all(p < size); p += way) {
    if ((bits_at(p) & 1) != 0) { return false; }
  }
  return true;
}
fn is_end(p: vec3i, way: vec3i) -> bool { return is_last(p, way) || is_last(p, -way); }
fn flanked(p: vec3i, way: vec3i) -> u32 { return bits_at(p - way) & bits_at(p + way); }
fn gather(first: vec3i) {
  var core = flanked(first, vec3i(0, 0, 1)) & flanked(first, vec3i(0, 1, 0));
  if (DEEP) { core &= flanked(first, vec3i(1, 0, 0)); }
  for (var rim = bits_at(first) & ~core; rim != 0; rim &= rim - 1) {
    let p = first + vec3i(0, 0, i32(firstTrailingBit(rim)));
    let border = (start + p == vec3i(0)) | (start + p == vec3i(slab.nz, slab.ny, slab.nx) - 1);
    if (border.y || border.z || (DEEP && border.x)) { continue; }
    if (${holes} && !(is_end(p, vec3i(0, 0, 1)) || is_end(p, vec3i(0, 1, 0)) || (DEEP && is_end(p, vec3i(1, 0, 0))))) { continue; }
    visit(p);
  }
}`;
}

function contrast({ sign, outer, inner, normalized }: QualityKind & { kind: "contrast" }): string {
  return `${SUMS}${MOMENTS}
const PAINTS_INVALID = true;
// The pixels whose ball meets the region, or with all of flip set, meets its outside.
fn spread(first: vec3i, radius: i32, flip: u32) -> u32 {
  var bits = 0u;
  let depth = select(0, radius, DEEP);
  for (var dz = -depth; dz <= depth; dz++) {
    for (var dy = -radius; dy <= radius; dy++) {
      for (var dx = 0; dz * dz + dy * dy + dx * dx <= radius * radius; dx++) {
        bits |= (bits_at(first + vec3i(dz, dy, dx)) ^ flip) | (bits_at(first + vec3i(dz, dy, -dx)) ^ flip);
      }
    }
  }
  return bits;
}
fn ring(first: vec3i, pixels: u32) -> vec4f {
  var sums = vec4f(0);
  for (var rest = pixels; rest != 0; rest &= rest - 1) {
    let p = first + vec3i(0, 0, i32(firstTrailingBit(rest)));
    if (p.z < size.z && is_valid(p)) { sums += powers(value_at(p)); }
  }
  return sums;
}
fn gather(first: vec3i) {
  let region = bits_at(first);
  tally.a += ring(first, region${inner > 0 ? ` & spread(first, ${inner}, ~0u)` : ""});
  tally.b += ring(first, ~region & spread(first, ${outer}, 0u));
}
fn finish() -> f32 {
  if (tally.a.x == 0 || tally.b.x == 0) { return RULED_OUT; }
  let inner = moments(tally.a);
  let outer = moments(tally.b);
  let contrast = ${sign}.0 * (inner.x - outer.x) + inner.y + outer.y;
  if (${!normalized}) { return contrast; }
  let variances = vec2f(inner.z, outer.z) - sign(contrast) * vec2f(inner.w, outer.w);
  if (min(variances.x, variances.y) < 1e-30) { return UNKNOWN; }
  return contrast / sqrt(sqrt(variances.x) * sqrt(variances.y));
}`;
}

function gradient(unitary: boolean): string {
  return `${SUMS}
fn across(p: vec3i, way: vec3i) -> f32 { return (value_at(p + way) - value_at(p - way)) / 2; }
fn visit(p: vec3i) {
  var slope = vec3f(0, across(p, vec3i(0, 1, 0)), across(p, vec3i(0, 0, 1)));
  if (DEEP) { slope.x = across(p, vec3i(1, 0, 0)); }
  var slip = 2 * slab.fuzz;
  if (${unitary}) {
    slip = min(2, 2 * slip / max(length(slope), 1e-18));
    slope /= max(length(slope), 1e-18);
  }
  let own = facing(own_axes(p));
  let normal = axes * own.xyz;
  // Long axes magnify a turn of the direction by up to this much.
  let stretch = (length(axes[0]) + length(axes[1]) + length(axes[2])) * length(own.xyz);
  let span = max(length(normal), 1e-15);
  let turn = select(min(2, own.w * stretch / span), 2.0, span <= 1e-15);
  tally.a += vec4f(1, dot(normal, slope) / span, (turn + drift) * length(slope) + slip, 0);
}
fn finish() -> f32 {
  if (tally.a.x == 0) { return RULED_OUT; }
  return (slab.scale * tally.a.y + abs(slab.scale) * tally.a.z) / tally.a.x;
}`;
}

const MEDIAN = `${MAXIMA}
var<workgroup> along: array<f32, ${MOST_RANKED}>;
var<workgroup> listed: atomic<u32>;
fn visit(p: vec3i) {
  tally.a.x += 1;
  let at = atomicAdd(&listed, 1u);
  if (at < ${MOST_RANKED}) { along[at] = value_at(p); } else { atomicStore(&unsure, 1u); }
}
// Each of the two middle values is the greatest that has few enough below it.
fn digest(lane: u32) {
  let count = min(atomicLoad(&listed), ${MOST_RANKED}u);
  for (var i = lane; i < count; i += LANES) {
    var below = 0u;
    for (var j = 0u; j < count; j++) { below += u32(along[j] < along[i]); }
    if (below <= (count - 1) / 2) { tally.b.x = max(tally.b.x, along[i]); }
    if (below <= count / 2) { tally.b.y = max(tally.b.y, along[i]); }
  }
}
fn statistic() -> f32 { return (tally.b.x + tally.b.y) / 2 + slab.fuzz; }`;

function extreme(sign: number): string {
  return `${MAXIMA}
fn visit(p: vec3i) { tally.a.x += 1; tally.b.x = max(tally.b.x, ${sign}.0 * value_at(p)); }
fn digest(lane: u32) {}
fn statistic() -> f32 { return ${sign}.0 * tally.b.x + slab.fuzz; }`;
}

function fromMoments(expression: string): string {
  return `${SUMS}${MOMENTS}
fn visit(p: vec3i) { tally.a += powers(value_at(p)); }
fn statistic() -> f32 { let m = moments(tally.a); return ${expression}; }`;
}

const MEASURES = {
  mean: fromMoments("pivot + m.x + m.y"),
  variance: fromMoments("m.z + m.w"),
  stddev: fromMoments("sqrt(max(m.z + m.w, 0))"),
  median: MEDIAN,
  min: extreme(-1),
  max: extreme(1),
};

/** The WGSL of a quality. With `holes`, invalid pixels inside a region do not make contour. */
export function tallyOf(quality: QualityKind, { holes }: { holes: boolean }): string {
  if (quality.kind === "contrast") return contrast(quality);
  if (quality.kind === "gradient") return alongContour(holes) + gradient(quality.unitary);
  return `${alongContour(holes)}${MEASURES[quality.measure]}
fn finish() -> f32 { return select(statistic(), RULED_OUT, tally.a.x == 0); }`;
}
