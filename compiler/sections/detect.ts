import type { SectionKind } from "../lowering.ts";

export const detect: SectionKind = { kind: "detect", help: "" };
