/** A priority queue of whole numbers. */

/** A binary heap: the least key leaves first, and of equal keys the one that came first. */
export class Queue {
  size = 0;
  /** The key of the item that `pop` gave last. */
  key = 0;
  /** Key, order of arrival and item, side by side so that they share a cache line. */
  #heap = new Float64Array(3 * 256);
  #arrivals = 0;

  push(item: number, key: number): void {
    if (3 * this.size === this.#heap.length) {
      const larger = new Float64Array(2 * this.#heap.length);
      larger.set(this.#heap);
      this.#heap = larger;
    }
    const heap = this.#heap;
    let node = this.size++;
    for (; node > 0 && heap[3 * (node - 1 >> 1)] > key; node = node - 1 >> 1) {
      move(heap, 3 * (node - 1 >> 1), 3 * node);
    }
    heap[3 * node] = key;
    heap[3 * node + 1] = this.#arrivals++;
    heap[3 * node + 2] = item;
  }

  pop(): number {
    const heap = this.#heap;
    const item = heap[2], last = 3 * --this.size;
    this.key = heap[0];
    let at = 0;
    for (let child = 3; child < last; child = 2 * at + 3) {
      if (child + 3 < last && before(heap, child + 3, child)) child += 3;
      if (before(heap, last, child)) break;
      move(heap, child, at);
      at = child;
    }
    move(heap, last, at);
    return item;
  }

  clear(): void {
    this.size = 0;
  }
}

function before(heap: Float64Array, a: number, b: number): boolean {
  return heap[a] < heap[b] || heap[a] === heap[b] && heap[a + 1] < heap[b + 1];
}

function move(heap: Float64Array, from: number, to: number): void {
  heap[to] = heap[from];
  heap[to + 1] = heap[from + 1];
  heap[to + 2] = heap[from + 2];
}
