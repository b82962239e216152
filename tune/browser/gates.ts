/** Histograms of the gated measures, each with a threshold to drag. */

import { shortNumber, type Tag } from "../../runtime/report/browser/dom.ts";
import type { Control, Histogram } from "../protocol.ts";
import { button, roundUp, snap, type Tools } from "./tools.ts";

interface GateView {
  tag: Tag;
  show(histogram: Histogram, control?: Control): void;
}

function gateView(first: Histogram, { make, window, set, undo }: Tools): GateView {
  const name = `${first.rule}: ${first.label}`;
  let histogram = first, threshold = first.threshold, dragged = false;
  const [bars, line, axis, sides] = ["bars", "cut", "axis", "sides"]
    .map((name) => make("div", { class: name }));
  const plot = make(
    "div",
    { class: "plot", role: "slider", tabindex: 0, "aria-label": name },
    bars,
    line,
  );
  const box = make("input", { type: "number", step: "any", "aria-label": `${name} threshold` });
  const back = button(make, {
    text: "undo",
    label: `Undo ${name}`,
    press: () => undo(histogram.control!),
  });
  const note = make("small"), lower = make("span"), upper = make("span");
  sides.append(lower, make("span", {}, box, ` ${first.unit}`), upper);
  const step = (): number => roundUp((histogram.high - histogram.low) / 500);

  function place(): void {
    const { low, high } = histogram;
    const share = Math.max(0, Math.min(1, (threshold - low) / (high - low) || 0));
    line.style.left = `${100 * share}%`;
    plot.setAttribute("aria-valuenow", `${threshold}`);
    if (window.document.activeElement !== box) box.value = `${+threshold?.toPrecision(6)}`;
  }
  function move(value: number): void {
    if (!histogram.control) return;
    set(histogram.control, [threshold = value]);
    place();
  }
  const follow = ({ offsetX }: { offsetX: number }): void => {
    const { low, high } = histogram, share = Math.max(0, Math.min(1, offsetX / plot.clientWidth));
    if (dragged) move(snap(low + share * (high - low), step()));
  };
  plot.addEventListener("pointerdown", (action) => {
    dragged = true;
    plot.setPointerCapture(action.pointerId);
    follow(action);
  });
  plot.addEventListener("pointermove", follow);
  for (const end of ["pointerup", "pointercancel"]) {
    plot.addEventListener(end, () => dragged = false);
  }
  plot.addEventListener("keydown", ({ key }) => {
    const way = +(key === "ArrowRight") - +(key === "ArrowLeft");
    if (way) move(snap(threshold + way * step(), step()));
  });
  box.addEventListener("change", () => box.value !== "" && move(+box.value));

  function show(next: Histogram, control?: Control): void {
    const { low, high, counts, below, above } = histogram = next;
    if (!dragged) threshold = next.threshold;
    const most = Math.max(1, ...counts);
    bars.replaceChildren(...counts.map((count, at) => {
      const middle = low + (at + 0.5) / counts.length * (high - low);
      const bar = make("i", { class: middle > next.threshold ? "above" : "" });
      bar.style.height = `${100 * Math.sqrt(count / most)}%`;
      return bar;
    }));
    const gap = roundUp((high - low) / 6), ticks: Tag[] = [];
    for (let at = Math.ceil(low / gap); at * gap <= high; at++) {
      ticks.push(make("span", {}, shortNumber(snap(at * gap, gap))));
      ticks.at(-1)!.style.left = `${100 * (at * gap - low) / (high - low)}%`;
    }
    axis.replaceChildren(...ticks);
    lower.textContent = `${below.toLocaleString("en")} below`;
    upper.textContent = `${above.toLocaleString("en")} above`;
    Object.assign(box, { readOnly: !next.control });
    back.hidden = !control?.changed;
    note.textContent = next.note ?? control?.note ?? "";
    place();
  }
  const title = make(
    "div",
    { class: "name" },
    make("span", {}, make("b", {}, first.rule), `: ${first.label}`),
    back,
  );
  return { tag: make("figure", { class: "gate" }, title, plot, axis, sides, note), show };
}

/** Fills `root` with the gates. Their views outlive updates, so that a drag goes on. */
export function createGates(
  root: Tag,
  tools: Tools,
): (all: Histogram[], controls: Control[]) => void {
  let views: GateView[] = [], layout = "";
  return (histograms, controls) => {
    if (layout !== (layout = JSON.stringify(histograms.map(({ rule, label }) => [rule, label])))) {
      views = histograms.map((histogram) => gateView(histogram, tools));
      root.replaceChildren(...views.map(({ tag }) => tag));
    }
    histograms.forEach((each, at) =>
      views[at].show(each, controls.find(({ id }) => id === each.control))
    );
  };
}

export const GATES = [gateView, createGates];
