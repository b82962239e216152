/** The modules that make objects. */

import type { Text } from "../../../dsl/syntax.ts";
import { call, type Draft, type ObjectSet } from "./draft.ts";
import { addObjects, measureExpression, relate } from "./measure.ts";
import type { Settings } from "./settings.ts";
import { addForeground } from "./threshold.ts";

function advancedOptions(settings: Settings) {
  const [declump, divide] = [
    settings.choice(5, { Intensity: "intensity", Shape: "shape", None: "none" }),
    settings.choice(6, {
      Intensity: "intensity",
      Shape: "shape",
      Propagate: "propagate",
      None: "none",
    }),
  ];
  return {
    ...declump === "none" || divide === "none" ? { declump: "none" } : {
      declump,
      divide,
      peak_distance: settings.flag(12) ? undefined : settings.number(8),
      coarse_peaks: settings.flag(9),
    },
    fill_holes: settings.choice(10, {
      "After both thresholding and declumping": "both",
      "After declumping only": "after",
      "Never": "never",
    }),
    most: settings.choice(13, { Continue: false, Erase: true }) ? settings.number(14) : undefined,
  };
}

export function identifyPrimaryObjects(given: Settings, draft: Draft): void {
  given.expectRevision(13, 15);
  // Revision 14 had two settings for showing the peaks.
  const settings = given.revision === 14 ? given.edited(15, { removed: 2 }) : given;
  const image = draft.image(settings.at(0), { asGray: true });
  const basic = !settings.flag(15);
  const value = call("primary_objects", [
    image.value,
    addForeground(draft, settings.at(1), { settings: settings.from(16), image, basic }),
  ], {
    diameter: settings.range(2),
    ...basic ? {} : advancedOptions(settings),
    // This setting holds even when the advanced ones are hidden.
    peak_smoothing: settings.flag(11) ? undefined : settings.number(7),
    keep_border: !settings.flag(4),
    keep_any_size: !settings.flag(3),
    within: image.within,
  });
  addObjects(draft, settings.at(1), { value, within: image.within });
}

/** Defines objects that were chosen from others, and are their children. */
function addChosen(
  draft: Draft,
  name: Text,
  { from, value }: { from: Text; value: string },
): ObjectSet {
  const chosen = addObjects(draft, name, { value, within: draft.objects(from).within });
  relate(draft, { parents: from, children: name });
  return chosen;
}

export function identifySecondaryObjects(settings: Settings, draft: Draft): void {
  settings.expectRevision(10, 10);
  const [from, name] = [settings.at(0), settings.at(1)];
  const primary = draft.objects(from).value;
  const method = settings.choice(2, {
    "Propagation": "propagate",
    "Watershed - Image": "watershed",
    "Watershed - Gradient": "gradient",
    "Distance - N": "distance",
    "Distance - B": "bounded_distance",
  });
  const image = draft.image(settings.at(3), { asGray: true });
  const guide = method === "distance"
    ? []
    : [image.value, addForeground(draft, name, { settings: settings.from(10), image })];
  const value = call("secondary_objects", [primary, ...guide], {
    method,
    distance: method.endsWith("distance") ? settings.number(4) : undefined,
    regularization: method === "propagate" ? settings.number(5) : undefined,
    fill_holes: settings.flag(9),
    keep_border: !settings.flag(6),
    within: image.within,
  });
  const like = addObjects(draft, name, { value, within: image.within }).value;
  relate(draft, { parents: from, children: name });
  if (!settings.flag(6) || !settings.flag(7)) return;
  addChosen(draft, settings.at(8), { from, value: call("matching_objects", [primary], { like }) });
  relate(draft, { parents: settings.at(8), children: name });
}

export function identifyTertiaryObjects(settings: Settings, draft: Draft): void {
  settings.expectRevision(3, 3);
  const [outer, inner] = [draft.objects(settings.at(0)), draft.objects(settings.at(1))];
  const children = settings.at(2);
  const overlap = settings.flag(3);
  const value = call("tertiary_objects", [outer.value, inner.value], { overlap });
  addObjects(draft, children, { value, within: outer.within, flat: true });
  relate(draft, { parents: settings.at(0), children });
  relate(draft, { parents: settings.at(1), children, via: overlap ? undefined : outer.value });
}

export function expandOrShrinkObjects(settings: Settings, draft: Draft): void {
  settings.expectRevision(1, 2);
  const objects = draft.objects(settings.at(0)).value;
  const thin = (rounds?: number, options = {}) => call("thin_objects", [objects, rounds], options);
  const value = settings.choice(2, {
    "Expand objects by a specified number of pixels": () =>
      call("grow_objects", [objects, settings.number(3)]),
    "Expand objects until touching": () => call("grow_objects", [objects]),
    "Shrink objects by a specified number of pixels": () =>
      thin(settings.number(3), { fill_holes: settings.flag(4) }),
    "Shrink objects to a point": () => thin(undefined, { fill_holes: settings.flag(4) }),
    "Add partial dividing lines between objects": () => thin(undefined, { remove: "contacts" }),
    "Skeletonize each object": () => thin(undefined, { remove: "flesh" }),
    "Remove spurs": () => thin(settings.number(3), { remove: "spurs" }),
  })();
  addObjects(draft, settings.at(1), { value, flat: true });
}

/** Where FilterObjects' measurements start, five settings each; the additional objects follow. */
const LIMITS = 13;

function filterByMeasurements(settings: Settings, draft: Draft): string {
  const objects = draft.objects(settings.at(0));
  const measure = (at: number) => {
    const feature = draft.feature(settings.at(at), objects.features);
    return feature ? measureExpression(feature) : "";
  };
  const { sign, perParent } = settings.choice<{ sign?: string; perParent?: boolean }>(3, {
    "Limits": {},
    "Maximal": { sign: "" },
    "Minimal": { sign: "-" },
    "Maximal per object": { sign: "", perParent: true },
    "Minimal per object": { sign: "-", perParent: true },
  });
  if (sign !== undefined) {
    return call(
      "best_objects",
      [objects.value, sign + measure(LIMITS)],
      !perParent ? {} : {
        parents: draft.objects(settings.at(4)).value,
        one_parent: settings.choice(10, {
          "Both parents": false,
          "Parent with most overlap": true,
        }),
      },
    );
  }
  const limits = Array.from({ length: settings.count(8) }, (_, k) => LIMITS + 5 * k).flatMap((
    at,
  ) => [
    ...settings.flag(at + 1) ? [`${measure(at)} >= ${settings.number(at + 2)}`] : [],
    ...settings.flag(at + 3) ? [`${measure(at)} <= ${settings.number(at + 4)}`] : [],
  ]);
  return call("select_objects", [objects.value, limits.join(" & ") || "all"]);
}

export function filterObjects(given: Settings, draft: Draft): void {
  given.expectRevision(8, 10);
  const settings = given.revision === 8 ? given.edited(11, { added: ["No", ""] }) : given;
  const from = settings.at(0);
  const { value: objects, within } = draft.objects(from);
  const value = settings.choice(2, { "Measurements": true, "Image or mask border": false })
    ? filterByMeasurements(settings, draft)
    : call("interior_objects", [objects], { within });
  const like = addChosen(draft, settings.at(1), { from, value }).value;
  for (let k = 0; k < settings.count(9); k++) {
    const at = LIMITS + 5 * settings.count(8) + 2 * k;
    const others = draft.objects(settings.at(at)).value;
    addChosen(draft, settings.at(at + 1), {
      from: settings.at(at),
      value: call("matching_objects", [others], { like }),
    });
  }
  if (!settings.flag(11)) return;
  addChosen(draft, settings.at(12), {
    from,
    value: call("matching_objects", [objects], { like, removed: true }),
  });
}
