/** StarDist OPP's fusion: objects of any shape, each the union of many stars. */

import { PART, PICKED } from "../../gpu/fusion/roles.ts";
import { type Compute, directCompute } from "../engine/compute.ts";
import {
  type CandidateOptions,
  type Candidates,
  greatest,
  narrow,
  shortened,
  type StarMaps,
} from "./candidates.ts";
import { arenaOf, Grower, type Growth, GUESS_BAND, type Guesses, stillHolds } from "./grow.ts";
import { bands, lanesFor, secondsFor, shareCandidates } from "./lanes.ts";
import type { Merged } from "./merged.ts";
import { OVERLAP, paint, type Painting } from "./paint.ts";

/** The options of `naive_fusion`, with its defaults. */
export interface FusionOptions extends CandidateOptions {
  /** Lets an object reach further from its seed than twice the longest ray. */
  noSlicing?: boolean;
  /** An object is finished once more stars than this in a row add nothing. The default is 2. */
  maxFullOverlaps?: number;
  /** A star that adds nothing spends the candidates under it. */
  eraseProbsAtFullOverlap?: boolean;
  /** A pixel of several objects goes to none, and is listed in `overlaps`. */
  showOverlaps?: boolean;
  /** Such a pixel goes to the object with the more probable star there, not to the later one. */
  respectProbs?: boolean;
  /** Threads and an adapter. The result does not depend on them. */
  compute?: Compute;
}

/**
 * Merges the stars of maps, or candidates, as `naive_fusion` does. Of equal probabilities, the first in the order of the
 * pixels counts as the higher. Labels follow the order of their seeds.
 */
export async function fuse(
  source: StarMaps | Candidates,
  options: FusionOptions = {},
): Promise<Merged> {
  const candidates = narrow(source, options);
  if ("centres" in source) return (await fuseWithin(candidates, options)).merged;
  // The window follows the longest distance of all the maps, and reading them takes longer than
  // fusing. The candidates' own longest serves as well unless an object comes near its window.
  const own = greatest(candidates.dist);
  const { merged, cramped } = await fuseWithin({ ...candidates, longest: own }, options);
  const longest = cramped ? shortened(greatest(source.dist.data), options) : own;
  return longest > own ? (await fuseWithin({ ...candidates, longest }, options)).merged : merged;
}

async function fuseWithin(
  candidates: Candidates,
  options: FusionOptions,
): Promise<{ merged: Merged; cramped: boolean }> {
  const { compute = directCompute(), showOverlaps, respectProbs } = options;
  const growth: Growth = {
    candidates,
    windowed: !options.noSlicing,
    maxFullOverlaps: options.maxFullOverlaps ?? 2,
    erase: options.eraseProbsAtFullOverlap ?? false,
  };
  const assemble = async (guesses: Guesses[]): Promise<Painting & Grown> => {
    const { stars, starts, cramped } = await growInTurn(growth, { guesses, compute });
    // Growth on the maps draws an object's stars together, the most probable on top.
    if (respectProbs && arenaOf(growth).coarse) {
      for (let i = 1; i < starts.length; i++) stars.subarray(starts[i - 1], starts[i]).sort();
    }
    const window = growth.windowed ? Math.floor(2 * Math.max(0, candidates.longest)) : Infinity;
    const contest = showOverlaps ? "none" : respectProbs ? "likeliest" : "last";
    return { candidates, stars, starts, window, contest, cramped };
  };
  const cpuSeconds = secondsFor(candidates.prob.length, candidates);
  const [{ stars, starts, cramped }, data] = await compute.either<[Grown, Uint32Array]>({
    cpuSeconds,
    async cpu() {
      const painting = await assemble(await guessOnThreads(growth, compute));
      return [painting, await paint(painting, compute)];
    },
    async gpu(gpu) {
      const { guessOnDevice, paintOnDevice, prepare } = await import("./fuse_gpu.ts");
      using device = prepare(gpu, candidates);
      const painting = await assemble(device ? [await guessOnDevice(device, growth)] : []);
      // The kernels need centres on whole pixels, which a scaled image does not give.
      const onDevice = device && !candidates.scale;
      return [
        painting,
        await (onDevice ? paintOnDevice(device, painting) : paint(painting, compute)),
      ];
    },
  });
  const seeds = starts.subarray(0, -1).map((start) => stars[start]);
  const overlaps = showOverlaps ? clearOverlaps(data) : undefined;
  return {
    merged: { shape: candidates.shape, data, count: seeds.length, seeds, overlaps },
    cramped,
  };
}

function guessOnThreads(growth: Growth, compute: Compute): Promise<Guesses[]> | Guesses[] {
  // Growth draws about half of the candidates.
  const lanes = lanesFor(secondsFor(growth.candidates.prob.length / 2, growth.candidates), compute);
  if (lanes === 1) return [];
  const shared = { ...growth, candidates: shareCandidates(growth.candidates, lanes) };
  return compute.threads.map(
    GUESS_BAND,
    bands(growth.candidates.mapShape.at(-2)!, lanes).map((rows) => ({ growth: shared, rows })),
  );
}

interface Grown extends Pick<Painting, "stars" | "starts"> {
  /** The window may have cut a star that was picked. */
  cramped: boolean;
}

/** Whether the window of a seed's object may cut a star. */
function nearWindow({ candidates, windowed }: Growth, seed: number, star: number): boolean {
  const { centres, grid, dist, rays: { count }, longest } = candidates;
  if (!windowed) return false;
  let room = Infinity;
  for (let axis = 0, i = 3 - grid.length; i < 3; axis++, i++) {
    const apart = Math.abs(centres[3 * star + i] - centres[3 * seed + i]);
    room = Math.min(room, 2 * longest - (apart + 1) * grid[axis]);
  }
  return room < longest && room < greatest(dist, star * count, (star + 1) * count);
}

/** Goes through the seeds in order. A guess that still holds saves growing its object again. */
async function growInTurn(
  growth: Growth,
  { guesses, compute }: { guesses: Guesses[]; compute: Compute },
): Promise<Grown> {
  const guessed = new Map<number, Int32Array>();
  for (const list of guesses) {
    for (let at = 0; at < list.length; at += list[at] + 1) {
      guessed.set(list[at + 1] >> 2, list.subarray(at + 1, at + 1 + list[at]));
    }
  }
  const grower = new Grower(growth);
  const { spent } = grower;
  const stars = new Int32Array(spent.length);
  const starts = [0];
  const grown: number[] = [];
  let count = 0, cramped = false;
  const accept = (record: ArrayLike<number>) => {
    for (let i = 0; i < record.length; i++) {
      const star = record[i] >> 2, role = record[i] & 3;
      spent[star] = 1;
      if (role === PART) stars[count++] = star;
      if (role === PART || role === PICKED) cramped ||= nearWindow(growth, record[0] >> 2, star);
    }
    starts.push(count);
  };
  for (let seed = spent.indexOf(0); seed >= 0; seed = spent.indexOf(0, seed + 1)) {
    const guess = guessed.get(seed);
    if (guess && stillHolds(guess, spent)) accept(guess);
    else {
      grown.length = 0;
      grower.grow(seed, grown);
      accept(grown);
    }
    if (starts.length % 256 === 0) await compute.checkpoint(seed / spent.length);
  }
  return { stars: stars.subarray(0, count), starts: Int32Array.from(starts), cramped };
}

function clearOverlaps(labels: Uint32Array): Uint32Array {
  const places: number[] = [];
  for (let at = labels.indexOf(OVERLAP); at >= 0; at = labels.indexOf(OVERLAP, at + 1)) {
    labels[at] = 0;
    places.push(at);
  }
  return Uint32Array.from(places);
}
