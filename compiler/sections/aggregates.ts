import type { SectionKind } from "../lowering.ts";

export const aggregates: SectionKind = { kind: "aggregates", help: "" };
