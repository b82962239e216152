/** The cut of multiple birth and cut: which of the old and the new objects stay. */

import { Contest } from "./cut.ts";
import type { Body, Population } from "./population.ts";

/**
 * Lets newcomers into a population, and returns those that got in.
 *
 * Of newcomers in conflict with each other the heavier stays, or else the earlier. Then the heaviest
 * mixture of old and new without a conflict is kept; a tie goes to the old. Since a weight of 0 or
 * less adds nothing to a mixture, such a newcomer gets in if it outweighs each body in its way.
 */
export function compete(population: Population, newcomers: readonly Body[]): Body[] {
  const ranked = newcomers.toSorted((a, b) => b.weight - a.weight);
  const contest = new Contest(), entrants: Body[] = [], isNew: boolean[] = [];
  const enter = (body: Body, challenges: boolean) => {
    body.node = contest.enter(Math.max(0, body.weight), challenges);
    entrants.push(body);
    isNew.push(challenges);
  };
  const bars = (rival: Body) => rival.fixed || rival.node >= 0 && isNew[rival.node];
  let next = 0;
  for (; next < ranked.length && ranked[next].weight > 0; next++) {
    const body = ranked[next], rivals = population.conflicts(body);
    if (rivals.some(bars)) continue;
    // Held for now, so that lighter newcomers meet it.
    population.add(body);
    enter(body, true);
    for (const rival of rivals) {
      if (rival.node < 0) enter(rival, false);
      contest.link(body.node, rival.node);
    }
  }
  const changes = contest.settle(), admitted: Body[] = [];
  for (let node = 0; node < entrants.length; node++) {
    const body = entrants[node];
    body.node = -1;
    if (changes[node] !== isNew[node]) population.remove(body);
    else if (isNew[node]) admitted.push(body);
  }
  for (; next < ranked.length; next++) {
    const body = ranked[next], rivals = population.conflicts(body);
    if (rivals.some((rival) => rival.fixed || rival.weight >= body.weight)) continue;
    for (const rival of rivals) population.remove(rival);
    population.add(body);
    admitted.push(body);
  }
  return admitted;
}
