import type { Compilation } from "../compilation.ts";

export function addReport(_: Compilation): void {}
