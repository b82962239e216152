/** The modules that measure objects, and the features that every set of objects has. */

import type { Span } from "../../../dsl/source.ts";
import type { Text } from "../../../dsl/syntax.ts";
import { FEATURE_GROUPS, type FeatureGroup } from "../../operations/cellprofiler_features.ts";
import { call, type Draft, type Feature, type ObjectSet } from "./draft.ts";
import type { Settings } from "./settings.ts";

interface Group {
  group: FeatureGroup;
  span: Span;
  args?: Feature["args"];
  /** The column's name for a feature; by default the feature's own. */
  column?(key: string): string;
}

function addGroup(objects: ObjectSet, { group, span, args, column = String }: Group): void {
  for (const key of FEATURE_GROUPS[group]) {
    const feature = { group, args: { objects: objects.value, ...args }, key, span };
    objects.features.set(column(key), { operation: "object_features", ...feature });
  }
}

/** Defines objects with their count and centres. Some modules report no `Location_Center_Z`. */
export function addObjects(
  draft: Draft,
  name: Text,
  made: { value: string; within?: string; flat?: boolean },
): ObjectSet {
  const value = draft.define("objects", { name, value: made.value });
  const objects = { value, within: made.within, features: new Map() };
  const { span } = name;
  draft.objectSets.set(name.text, objects);
  draft.imageFeatures.set(`Count_${name.text}`, {
    operation: "count_features",
    args: { objects: value },
    key: "Count",
    span,
  });
  addGroup(objects, { group: "location", span });
  if (made.flat) objects.features.delete("Location_Center_Z");
  return objects;
}

/** Gives the children a column for their parent, and the parents one for their count of children. */
export function relate(
  draft: Draft,
  family: { parents: Text; children: Text; via?: string },
): void {
  const { via, children: { span } } = family;
  const [parents, children] = [draft.objects(family.parents), draft.objects(family.children)];
  addGroup(children, {
    group: "parent",
    span,
    args: { of: parents.value, via },
    column: () => `Parent_${family.parents.text}`,
  });
  addGroup(parents, {
    group: "children",
    span,
    args: { of: children.value, via },
    column: () => `Children_${family.children.text}_Count`,
  });
}

/** A feature as an expression about each object. */
export function measureExpression({ key, args: { of, within, via } }: Feature): string {
  return key === "AreaShape_Area" ? "area" : call("measurement", [`"${key}"`, of], { within, via });
}

/** The names in the settings from `start` up to `end`, where older revisions have one in each. */
function namesIn(settings: Settings, start: number, end: number): Text[] {
  return Array.from({ length: end - start }, (_, k) => settings.names(start + k)).flat();
}

export function measureObjectIntensity(settings: Settings, draft: Draft): void {
  settings.expectRevision(3, 4);
  const [first, split] = settings.revision === 3 ? [1, 1 + settings.count(0)] : [0, 1];
  const objectNames = namesIn(settings, split, Math.max(split + 1, settings.length));
  for (const name of namesIn(settings, first, split)) {
    const { value: of, within } = draft.image(name, { asGray: true });
    for (const objects of objectNames) {
      for (const group of ["intensity", "peaks"] as const) {
        addGroup(draft.objects(objects), {
          group,
          span: name.span,
          args: { of, within },
          column: (key) => `${key}_${name.text}`,
        });
      }
    }
  }
}

export function measureObjectSizeShape(settings: Settings, draft: Draft): void {
  settings.expectRevision(1, 3);
  const lists = settings.revision === 1 ? Math.max(1, settings.length - 1) : 1;
  const groups: FeatureGroup[] = ["shape"];
  if (settings.flag(lists)) groups.push("zernike");
  if (settings.revision === 3 && settings.flag(2)) groups.push("moments");
  for (const name of namesIn(settings, 0, lists)) {
    for (const group of groups) addGroup(draft.objects(name), { group, span: name.span });
  }
}
