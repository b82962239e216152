import type { SectionKind } from "../lowering.ts";

export const areas: SectionKind = { kind: "areas", help: "" };
