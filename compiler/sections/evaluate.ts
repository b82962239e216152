import type { SectionKind } from "../lowering.ts";

export const evaluate: SectionKind = { kind: "evaluate", help: "" };
