/** The panel of controls. Rows outlive updates, so that a drag or a half-typed number goes on. */

import type { Tag } from "../../runtime/report/browser/dom.ts";
import type { Control } from "../protocol.ts";
import { button, roundUp, snap, type Tools, withCode } from "./tools.ts";

interface Widget {
  tags: Tag[];
  /** Shows a value, except in the input that the user is busy with. */
  show(control: Control): void;
}

/** The ends of a slider: the declared ones if they are near, else a few times the values. */
function boundsOf(
  { min, max, units, integer }: Control,
  values: readonly number[],
): [number, number] {
  if (/^(?:deg|d|°)$/.test(units[0])) return [Math.min(0, ...values), Math.max(360, ...values)];
  if (min !== undefined && max !== undefined && max <= 100) return [min, max];
  const usual = integer ? 100 : units[0] || values.length === 0 ? 20 : 1;
  const reach = roundUp(2 * Math.max(0, ...values.map(Math.abs)) || usual);
  return [
    min ?? (values.some((value) => value < 0) ? -reach : 0),
    Math.min(max ?? Infinity, reach),
  ];
}

/** A slider and a box for a number, or for each end of a range. A range's step has only a box. */
function numberWidget(first: Control, { make, window, set }: Tools): Widget {
  const parts = first.kind === "range" ? ["from", "to", "step"] : [""];
  let control = first, dragged = false, step = 1;
  const numbers = (): number[] => [...control.value as number[] | null ?? []];
  const change = (at: number, value?: number): void => {
    const next = numbers();
    if (value === undefined) {
      if (at === 2) set(control.id, next.slice(0, 2));
      else if (control.optional) set(control.id, null);
      return;
    }
    next[at] = value;
    // One end pushes the other along.
    if (parts.length > 1 && at < 2 && !(next[0] <= next[1])) next[1 - at] = value;
    show(control = { ...control, value: next });
    set(control.id, next);
  };
  const lines = parts.map((part, at) => {
    const label = `${first.id} ${part}`.trim();
    const slider = make("input", { type: "range", step: "any", "aria-label": `${label} slider` });
    const box = make("input", { type: "number", step: "any", "aria-label": label });
    const unit = make("span");
    slider.addEventListener("pointerdown", () => dragged = true);
    slider.addEventListener("input", () => change(at, snap(+slider.value, step)));
    for (const end of ["pointerup", "pointercancel"]) {
      slider.addEventListener(end, () => dragged = false);
    }
    box.addEventListener("change", () => change(at, box.value === "" ? undefined : +box.value));
    box.addEventListener("blur", () => show(control));
    const tag = make(
      "div",
      { class: "line" },
      make("div", {}, part && make("small", {}, part), at < 2 ? slider : ""),
      box,
      unit,
    );
    return { tag, slider, box, unit };
  });
  let bounds = [Infinity, -Infinity];
  function show(next: Control): void {
    control = next;
    const values = numbers(), ends = values.slice(0, 2), wanted = boundsOf(control, ends);
    const cramped = ends.some((value) => value < bounds[0] || value >= bounds[1]);
    if (!dragged && (cramped || bounds[0] > bounds[1] || wanted[1] < bounds[1] / 20)) {
      bounds = wanted;
    }
    step = Math.max(+(control.integer ?? 0), roundUp((bounds[1] - bounds[0]) / 250 || 1));
    lines.forEach(({ tag, slider, box, unit }, at) => {
      const limits = { min: bounds[0], max: bounds[1], step };
      for (const [key, value] of Object.entries(limits)) slider.setAttribute(key, `${value}`);
      if (!dragged) slider.value = `${values[at] ?? bounds[0]}`;
      if (window.document.activeElement !== box) box.value = `${values[at] ?? ""}`;
      box.setAttribute("placeholder", at < 2 ? "not set" : "any");
      unit.textContent = control.units[at];
      tag.hidden = at === 2 && values.length < 3;
    });
  }
  return { tags: lines.map(({ tag }) => tag), show };
}

function widgetOf(first: Control, tools: Tools): Widget {
  const { make, window, set } = tools, { id, kind, choices = [] } = first;
  if (kind === "number" || kind === "range") return numberWidget(first, tools);
  if (kind === "fixed") {
    const text = make("div", { class: "fixed" });
    return { tags: [text], show: ({ value }) => text.textContent = `${value ?? ""}` };
  }
  const label = { "aria-label": id };
  if (kind === "flag") {
    const box = make("input", { ...label, type: "checkbox" });
    box.addEventListener("change", () => set(id, box.checked));
    return { tags: [box], show: ({ value }) => box.checked = value === true };
  }
  if (kind === "choice") {
    const menu = make("select", label, ...choices.map((value) => make("option", { value }, value)));
    menu.addEventListener("change", () => set(id, menu.value));
    return { tags: [menu], show: ({ value }) => menu.value = `${value}` };
  }
  const box = make("input", { ...label, type: "text", placeholder: "numbers, with commas" });
  box.addEventListener("change", () => {
    const numbers = box.value.split(/[\s,()]+/).filter(Boolean).map(Number);
    set(id, numbers.length > 0 ? numbers : null);
  });
  const show = ({ value }: Control): void => {
    if (window.document.activeElement !== box) {
      box.value = (value as number[] | null ?? []).join(", ");
    }
  };
  return { tags: [box], show };
}

function rowOf(first: Control, tools: Tools): { tag: Tag; show(control: Control): void } {
  const { make } = tools, { id, name, kind, help = "" } = first, widget = widgetOf(first, tools);
  const undo = button(make, { text: "undo", label: `Undo ${id}`, press: () => tools.undo(id) });
  const note = make("small");
  const title = kind === "flag" ? make("label", {}, ...widget.tags, name) : make("span", {}, name);
  const tag = make(
    "div",
    {},
    make("div", { class: "name" }, title, undo),
    ...kind === "flag" ? [] : widget.tags,
    note,
    help && make("p", { class: "help" }, ...withCode(make, help)),
  );
  const show = (control: Control): void => {
    widget.show(control);
    undo.hidden = !control.changed;
    note.replaceChildren(...withCode(make, control.note ?? ""));
    tag.setAttribute("class", control.changed ? "control changed" : "control");
  };
  return { tag, show };
}

/** Fills `root` with the controls. Keys that the recipe leaves out are folded away, but the main ones. */
export function createControls(root: Tag, tools: Tools): (controls: Control[]) => void {
  const { make } = tools;
  const rows = new Map<string, ReturnType<typeof rowOf> & { folded: boolean }>();
  const folds = new Map<string, Tag>();
  let layout = "";
  return (all) => {
    const controls = all.filter(({ group }) => group);
    const keyOf = ({ id, kind, choices }: Control): string => JSON.stringify([id, kind, choices]);
    for (const control of controls) {
      const key = keyOf(control),
        folded = !control.given &&
          !/(?<!angle)_rng$|_thresh$|^(?:min_quality|merge|only_uncropped)$/.test(control.name);
      if (!rows.has(key)) rows.set(key, { ...rowOf(control, tools), folded });
      rows.get(key)!.show(control);
    }
    if (layout === (layout = JSON.stringify(controls.map(keyOf)))) return;
    const groups = [...Map.groupBy(controls, ({ group }) => group)].map(([group, own]) => {
      const [open, folded] = [false, true].map((wanted) =>
        own.map((control) => rows.get(keyOf(control))!).filter(({ folded }) => folded === wanted)
          .map(({ tag }) => tag)
      );
      const fold = folds.get(group) ?? make("details");
      folds.set(group, fold);
      fold.replaceChildren(make("summary", {}, `${folded.length} more keys`), ...folded);
      return make(
        "section",
        {},
        make("h2", {}, `[${group}]`),
        ...open,
        folded.length > 0 ? fold : "",
      );
    });
    const advice =
      "There is nothing to move yet. Give a number a name in [params], then press Reload.";
    root.replaceChildren(...groups, groups.length > 0 ? "" : make("p", { class: "quiet" }, advice));
  };
}

export const CONTROLS = [boundsOf, numberWidget, widgetOf, rowOf, createControls];
