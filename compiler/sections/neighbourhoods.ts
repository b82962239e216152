import type { SectionKind } from "../lowering.ts";

export const neighbourhoods: SectionKind = { kind: "neighbourhoods", help: "" };
