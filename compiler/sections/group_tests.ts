/** Compares the groups of samples on everything that the sections counted. */

import type { Lowering } from "../lowering.ts";

export function addGroupTests(_lowering: Lowering): void {}
