/** A kind of section that defines names, and so works with the compiler's own state. */

import type { Section } from "../../dsl/syntax.ts";
import type { Compilation } from "../compilation.ts";
import type { SectionKind } from "../lowering.ts";

export interface DefiningKind extends SectionKind {
  /** Adds the section's names to the scope, and returns the work that checks all of it. */
  declare(section: Section, c: Compilation): () => void;
}
