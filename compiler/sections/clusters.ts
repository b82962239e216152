import type { SectionKind } from "../lowering.ts";

export const clusters: SectionKind = { kind: "clusters", help: "" };
