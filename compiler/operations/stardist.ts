import type { Operation } from "../plan/operation.ts";

export const operations: readonly Operation[] = [];
