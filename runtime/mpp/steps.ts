import type { Implementations } from "../engine/step.ts";

export const steps: Implementations = {};
