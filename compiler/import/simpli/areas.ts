/** Masks of positive pixels, and steps B.1 and B.2: their areas. */

import { quoteName } from "../../../dsl/characters.ts";
import type { Text } from "../../../dsl/syntax.ts";
import { translate } from "./expressions.ts";
import type { Images } from "./images.ts";
import type { Study } from "./study.ts";
import type { Writers } from "./writers.ts";

/** Turns an expression in labels into one in masks. */
export type Masks = (expression: Text) => Text;

/** Defines each label's mask when it is first used. */
export function masksOf(study: Study, images: Images): Masks {
  const comment = "A label is positive wherever its preprocessed image is not 0.";
  const add = study.section("masks", { span: study.settings.start, comment });
  const masks = new Map<string, string>();
  const use = (label: string): string => {
    if (!masks.has(label)) {
      masks.set(label, study.claim(`${label}_positive`));
      add(masks.get(label)!, `nonzero(${quoteName(images.get(label)!)})`);
    }
    return masks.get(label)!;
  };
  const vocabulary = { names: [...images.keys()], noun: "label", use, problems: study.problems };
  return (expression) => images.size > 0 ? translate(expression, vocabulary) : expression;
}

/** An expression as SIMPLI's output names it. */
function outputName({ text }: Text): string {
  return text.replace(/\s/g, "").replaceAll("&", "_").replaceAll("|", "_or_").replaceAll(
    "!",
    "not_",
  );
}

/** Adds `[areas]`, and returns the writer of `area_measurements.csv` and its tests. */
export async function readAreas(study: Study, masks: Masks): Promise<(writers: Writers) => void> {
  const { settings } = study;
  const runs = settings.runs("area");
  const standIn = runs ? undefined : settings.optionalFile("area_measurements_file");
  const listed = runs
    ? await study.rows("area_measurements_metadata", {
      columns: ["marker", "main_marker"],
      step: "area",
    })
    : [];
  const bare = ({ text }: Text) => text.replace(/\s/g, "");
  const wholes = listed.map(({ main_marker }) => ({ marker: main_marker, main_marker }))
    .filter(({ marker }) => !listed.some((row) => row.marker.text === marker.text));
  const distinct = Map.groupBy(
    [...listed, ...wholes],
    (row) => `${bare(row.marker)} ${bare(row.main_marker)}`,
  );
  const add = study.section("areas", {
    span: settings.spanOf("area_measurements_metadata"),
    comment:
      "B.1: `a per b` is all of a as a percentage of b; `a within b` would count only what lies in b.",
  });
  const rows = [...distinct.values()].map(([row]) => {
    const [marker, main] = [outputName(row.marker), outputName(row.main_marker)];
    const name = (marker === main ? marker : `${marker}_ON_${main}`).replace(
      /[^\p{L}\p{N}_]+/gu,
      "",
    );
    const mask = masks(row.marker);
    const key = study.claim(`${name}_area`);
    add(
      key,
      marker === main ? mask : { ...mask, text: `${mask.text} per ${masks(row.main_marker).text}` },
    );
    return { key, marker, main };
  }).sort((a, b) => a.main < b.main ? -1 : +(a.main > b.main));

  return (writers) => {
    const { lowering, product } = writers;
    const table = rows.length > 0
      ? lowering.step("simpli_areas", { areas: writers.parts("areas", "areas").table, rows })
      : standIn && writers.read(standIn, "sample_name").table;
    if (!table) return;
    if (runs) {
      writers.write(["area_measurements.csv"], { tables: [table], by_name: true, quote: true });
    }
    product.area = writers.compare("area", lowering.step("simpli_area_shares", { table }));
  };
}
