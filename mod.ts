/**
 * Compiles and runs recipes that find, classify and relate cells in microscopy images.
 *
 * @module
 */

export { compile, type Compiled, type CompileOptions } from "./compile.ts";
export type { Diagnostic } from "./dsl/diagnostic.ts";
export { renderDiagnostic } from "./dsl/render.ts";
export type { Source, Span } from "./dsl/source.ts";
export * from "./runtime/mod.ts";
export * from "./runtime/algorithms.ts";
