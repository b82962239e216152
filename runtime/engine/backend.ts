/** Chooses between kernels and the CPU, and falls back when a device fails. */

import { Gpu, GpuError } from "../../gpu/device.ts";
import { checkKnownAnswer } from "../../gpu/known_answer.ts";
import { InputError } from "../errors.ts";
import type { Paths } from "./compute.ts";

/** Opening an adapter and compiling a kernel take a few tenths of a second. */
const REPAYS_OPENING = 1;
/** A round trip to an open device takes some milliseconds. */
const REPAYS_TRANSFER = 0.05;

export class Backend implements Disposable {
  /** The adapter's name, once work has run on it. */
  adapter?: string;
  /** How many pieces of work have run on it. */
  uses = 0;
  readonly #choice: "auto" | "gpu" | "cpu";
  readonly #note: (message: string) => void;
  readonly #open: () => Promise<Gpu | undefined>;
  #gpu?: Gpu;
  #tried = false;

  /** `note` is told when the CPU takes over; `open` is how a device is got. */
  constructor(
    choice: "auto" | "gpu" | "cpu",
    means: { note(message: string): void; open?(): Promise<Gpu | undefined> },
  ) {
    this.#choice = choice;
    this.#note = means.note;
    this.#open = means.open ?? Gpu.open;
  }

  /** With `gpu`, opens the adapter now, so that its absence is known before any work. */
  async prepare(): Promise<void> {
    if (this.#choice !== "gpu" || await this.#connect()) return;
    throw new InputError(
      "the back end `gpu` was asked for, but there is no WebGPU adapter",
      "use `--backend cpu`, or install a Vulkan, Metal or DirectX 12 driver",
    );
  }

  async either<Result>(paths: Paths<Result>): Promise<Result> {
    if (this.#choice === "auto" && !this.#tried && paths.cpuSeconds >= REPAYS_OPENING) {
      await this.#connect();
    }
    const gpu = this.#gpu;
    if (gpu && (this.#choice === "gpu" || paths.cpuSeconds >= REPAYS_TRANSFER)) {
      try {
        const result = await paths.gpu(gpu);
        this.adapter = gpu.name;
        this.uses++;
        return result;
      } catch (error) {
        if (!(error instanceof GpuError)) throw error;
        this.#giveUp(error);
      }
    }
    return await paths.cpu();
  }

  [Symbol.dispose](): void {
    this.#gpu?.[Symbol.dispose]();
    this.#gpu = undefined;
  }

  /** False if there is no adapter at all. */
  async #connect(): Promise<boolean> {
    this.#tried = true;
    try {
      this.#gpu = await this.#open();
      if (!this.#gpu) return false;
      // An emulated adapter runs on the same cores, more slowly than the CPU path.
      if (this.#gpu.software && this.#choice === "auto") this[Symbol.dispose]();
      else await checkKnownAnswer(this.#gpu);
    } catch (error) {
      this.#giveUp(error as Error);
    }
    return true;
  }

  #giveUp({ message }: Error): void {
    this.#note(`the CPU takes over from the graphics adapter: ${message}`);
    this[Symbol.dispose]();
  }
}
