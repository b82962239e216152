/** How a label image compares with a peer's. */

import type { Comparison } from "../harness.ts";
import { matching } from "../../runtime/evaluate/matching.ts";
import type { Image, Labels } from "../../runtime/values.ts";

export type Agreement = Pick<Comparison, "agreement" | "agrees">;

function asLabels({ shape, data }: Image): Labels {
  const labels = new Uint32Array(data);
  return { shape, data: labels, count: labels.reduce((most, label) => Math.max(most, label), 0) };
}

/** Objects that match at IoU 0.95, of the larger number found, over pairs of ours and theirs. */
export function objectsAgree(pairs: [Image, Image][]): Agreement {
  let matched = 0, all = 0;
  for (const [ours, theirs] of pairs) {
    const [{ tp, n_true, n_pred }] = matching(asLabels(theirs), asLabels(ours), {
      thresholds: [0.95],
    });
    matched += tp;
    all += Math.max(n_true, n_pred);
  }
  const share = pairs[0][0].shape.length === 2 ? 0.995 : 0.99;
  return {
    agreement: `${matched} of ${all} objects match at IoU 0.95`,
    agrees: matched >= share * all,
  };
}

/** Pixels that differ, over pairs of ours and theirs; one in ten thousand may. */
export function pixelsAgree(pairs: [Image, Image][]): Agreement {
  let differ = 0, all = 0;
  for (const [{ data: ours }, { data: theirs }] of pairs) {
    for (let i = 0; i < theirs.length; i++) if (ours[i] !== theirs[i]) differ++;
    all += theirs.length;
  }
  return {
    agreement: `${differ} of ${all.toLocaleString("en-US")} pixels differ`,
    agrees: differ <= 1e-4 * all,
  };
}

/** The greatest difference over pairs of arrays, which may be 1e-3. */
export function valuesAgree(pairs: [Image, Image][]): Agreement {
  let most = 0;
  for (const [ours, theirs] of pairs) {
    if (`${ours.shape}` !== `${theirs.shape}`) most = Infinity;
    for (let i = 0; i < theirs.data.length; i++) {
      most = Math.max(most, Math.abs(ours.data[i] - theirs.data[i]));
    }
  }
  return { agreement: `values differ by at most ${most.toExponential(1)}`, agrees: most <= 1e-3 };
}
