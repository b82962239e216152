import type { SectionKind } from "../lowering.ts";

export const distances: SectionKind = { kind: "distances", help: "" };
