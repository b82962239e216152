/** A progress bar on standard error; without a terminal, a line every few seconds. */

import { printable } from "../dsl/render.ts";
import type { Progress } from "../runtime/engine/options.ts";

const WIDTH = 24;

export class ProgressBar implements Disposable {
  readonly #live = Deno.stderr.isTerminal();
  #shown = performance.now();
  #drawn = false;

  update({ done, section, sample }: Progress): void {
    if (performance.now() - this.#shown < (this.#live ? 100 : 5000)) return;
    this.#shown = performance.now();
    const text = printable(
      `${String(Math.floor(100 * done)).padStart(3)}% ${sample ? `${sample}: ` : ""}${section}`,
    );
    if (!this.#live) return console.error("%s", text);
    const bar = "█".repeat(Math.round(WIDTH * done)).padEnd(WIDTH, "░");
    this.#draw(`${bar} ${text}`.slice(0, (Deno.consoleSize().columns || 80) - 1));
    this.#drawn = true;
  }

  [Symbol.dispose](): void {
    if (this.#drawn) this.#draw("");
  }

  #draw(line: string): void {
    Deno.stderr.writeSync(new TextEncoder().encode(`\r\x1b[K${line}`));
  }
}
