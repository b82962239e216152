/** The viewer's switches and sliders. Each changes a look, then calls `redraw`. */

import { type Maker, shortNumber, type Tag } from "./dom.ts";
import type { ChannelLook, LayerLook } from "./paint.ts";
import type { Channel } from "./scene.ts";
import type { OpenLayer } from "./unpack.ts";

interface Tools {
  make: Maker;
  redraw(): void;
}

/** A tick box with its label. */
export function tickBox(
  make: Maker,
  { on, set, label }: { on: boolean; set(on: boolean): void; label: (Tag | string)[] },
): Tag {
  const box = make("input", { type: "checkbox" });
  box.checked = on;
  box.addEventListener("input", () => set(box.checked));
  return make("label", {}, box, ...label);
}

export function channelControls(
  { name, low, high }: Channel,
  { look, make, redraw }: Tools & { look: ChannelLook },
): Tag {
  const colour = make("input", { type: "color", "aria-label": `Colour of ${name}` });
  colour.value = look.colour;
  colour.addEventListener("input", () => (look.colour = colour.value, redraw()));
  const sliders = ["Black", "White"].flatMap((end, at) => {
    const range = { type: "range", min: 0, max: 1, step: "any" };
    const slider = make("input", { ...range, "aria-label": `${end} point of ${name}` });
    const value = make("output");
    const tell = () => value.textContent = shortNumber(low + look.contrast[at] * (high - low));
    slider.value = `${look.contrast[at]}`;
    slider.addEventListener("input", () => (look.contrast[at] = +slider.value, tell(), redraw()));
    tell();
    return [end.toLowerCase(), slider, value];
  });
  const contrast = make("div", { class: "contrast" }, ...sliders);
  contrast.hidden = !look.on;
  const set = (on: boolean): void => (contrast.hidden = !(look.on = on), redraw());
  const head = make(
    "div",
    { class: "row" },
    tickBox(make, { on: look.on, set, label: [name] }),
    colour,
  );
  return make("div", {}, head, contrast);
}

export function layerControls(
  layer: OpenLayer,
  { look, make, redraw }: Tools & { look: LayerLook },
): Tag {
  const swatch = (colour?: string): Tag => {
    const tag = make("i");
    tag.style.background = colour ?? "";
    return tag;
  };
  const columns = layer.columns.filter(({ colours }) => colours);
  const legend = make("div", { class: "legend" });
  const fillLegend = (): void => {
    const { levels = [], colours = [] } = columns.find(({ name }) => name === look.by) ?? {};
    legend.replaceChildren(...levels.map((level, at) =>
      tickBox(make, {
        on: !look.hidden.has(level),
        set: (on) => (look.hidden[on ? "delete" : "add"](level), redraw()),
        label: [swatch(colours[at]), level],
      })
    ));
  };
  const by = make(
    "select",
    { "aria-label": `Colour ${layer.name} by` },
    ...columns.map(({ name }) => make("option", { value: name }, `coloured by ${name}`)),
    make("option", { value: "" }, "in one colour"),
  );
  by.value = columns.some(({ name }) => name === look.by) ? look.by : "";
  by.hidden = columns.length === 0;
  by.addEventListener("input", () => {
    look.by = by.value;
    look.hidden.clear();
    fillLegend();
    redraw();
  });
  fillLegend();
  const option = (key: "on" | "fill", ...label: (Tag | string)[]): Tag =>
    tickBox(make, { on: look[key], set: (on) => (look[key] = on, redraw()), label });
  const title = `${layer.name} (${layer.count.toLocaleString("en")})`;
  const head = make(
    "div",
    { class: "row" },
    option("on", ...columns.length > 0 ? [] : [swatch(layer.colour)], title),
    layer.dots ? "" : option("fill", "fill"),
  );
  return make("div", {}, head, by, legend);
}
