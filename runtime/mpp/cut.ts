/** The heaviest independent set of a bipartite graph, by a minimum cut. */

/** Challengers against holders. Nodes are numbered from 0, the two sides mixed. */
export class Contest {
  /** For each node: the weight that the flow has not used. */
  readonly #spare: number[] = [];
  readonly #challenges: boolean[] = [];
  /** For each node its latest link, and for each link the node's one before; -1 ends a list. */
  readonly #lastLink: number[] = [];
  readonly #earlier: number[] = [];
  /** Link `2i` goes from a challenger to a holder, and `2i + 1` back. */
  readonly #target: number[] = [];
  /** What each link can still carry. */
  readonly #room: number[] = [];

  /** Adds a node whose weight is not negative, and gives its number. */
  enter(weight: number, challenges: boolean): number {
    this.#challenges.push(challenges);
    this.#lastLink.push(-1);
    return this.#spare.push(weight) - 1;
  }

  /** Says that the two cannot both stay. */
  link(challenger: number, holder: number): void {
    const link = this.#target.length;
    this.#target.push(holder, challenger);
    this.#room.push(Infinity, 0);
    this.#earlier.push(this.#lastLink[challenger], this.#lastLink[holder]);
    this.#lastLink[challenger] = link;
    this.#lastLink[holder] = link + 1;
  }

  /**
   * For each node, whether its lot changes: the challenger gets in, or the holder goes out. Of
   * equally heavy outcomes, the one that changes least is taken.
   *
   * Each challenger pours its weight into the holders along shortest paths. When some is left and
   * no path is, all that it reaches is on the source's side of the cut for good.
   */
  settle(): boolean[] {
    const spare = this.#spare, target = this.#target, room = this.#room;
    const changes = spare.map(() => false), reachedBy = spare.map(() => -1);
    const seenIn = spare.map(() => -1), queue = spare.map(() => 0);
    for (let source = 0, search = 0; source < spare.length; source++) {
      while (this.#challenges[source] && spare[source] > 0 && !changes[source]) {
        let sink = -1, reached = 1;
        queue[0] = source;
        seenIn[source] = ++search;
        for (let i = 0; i < reached && sink < 0; i++) {
          for (let link = this.#lastLink[queue[i]]; link >= 0; link = this.#earlier[link]) {
            const node = target[link];
            if (room[link] === 0 || seenIn[node] === search || changes[node]) continue;
            seenIn[node] = search;
            reachedBy[node] = link;
            queue[reached++] = node;
            if (!this.#challenges[node] && spare[node] > 0) sink = node;
          }
        }
        if (sink >= 0) this.#pour(source, sink, reachedBy);
        else for (let i = 0; i < reached; i++) changes[queue[i]] = true;
      }
    }
    return changes;
  }

  #pour(source: number, sink: number, reachedBy: readonly number[]): void {
    const spare = this.#spare, target = this.#target, room = this.#room;
    let flow = Math.min(spare[source], spare[sink]);
    for (let node = sink; node !== source; node = target[reachedBy[node] ^ 1]) {
      flow = Math.min(flow, room[reachedBy[node]]);
    }
    for (let node = sink; node !== source; node = target[reachedBy[node] ^ 1]) {
      room[reachedBy[node]] -= flow;
      room[reachedBy[node] ^ 1] += flow;
    }
    spare[source] -= flow;
    spare[sink] -= flow;
  }
}
