/**
 * Runs compiled plans, without loading the parser.
 *
 * @module
 */

export type { Dimension, Parameter, ParameterType } from "../compiler/plan/operation.ts";
export type * from "../compiler/plan/schema.ts";
export * from "./engine/options.ts";
export { run } from "./engine/run.ts";
export { InputError } from "./errors.ts";
export type { CustomFunction, Extensions } from "./extensions.ts";
export type { DetectDeclarations, QualityDeclaration } from "../compiler/operations/mpp.ts";
export type {
  MarkDeclaration,
  MarkRange,
  ShapeDeclaration,
} from "../compiler/operations/mpp_shapes.ts";
export type { Candidate, CustomQuality, CustomShape, DetectExtensions } from "./mpp/custom.ts";
export type { DetectSettings, MarkedPoint } from "./mpp/types.ts";
export { parsePlan, type PlanFileOptions, stringifyPlan } from "./stored_plan.ts";
export type {
  Category,
  Cells,
  Column,
  Image,
  Labels,
  Mask,
  Measure,
  Objects,
  Pixels,
  Population,
  Table,
} from "./values.ts";
