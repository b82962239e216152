import type { SectionKind } from "../lowering.ts";

export const segment: SectionKind = { kind: "segment", help: "" };
