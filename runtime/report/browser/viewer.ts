/** The image viewer: pan, zoom, channels, contrast, slices, outlines and values on hover. */

import { channelControls, layerControls, tickBox } from "./controls.ts";
import { type Maker, makerOf, shortNumber, type Tag, type Window } from "./dom.ts";
import {
  type Camera,
  type ChannelLook,
  channelsOf,
  type LayerLook,
  paintChannel,
  paintLayer,
  placesIn,
} from "./paint.ts";
import type { Scene } from "./scene.ts";
import {
  type OpenChannel,
  openChannel,
  type OpenLayer,
  openLayer,
  unpackBytes,
  unpackWords,
} from "./unpack.ts";

/** A place in the image, in its own pixels from 0, with the object there. */
export interface Pick {
  x: number;
  y: number;
  z: number;
  layer?: string;
  id?: number;
}

export interface Viewer {
  /** Controls keep their settings by name, and the view its place while the shape is the same. */
  show(scene: Scene): Promise<void>;
}

interface Moves {
  camera: Camera;
  /** Zooms about a point of the screen, or about the middle. */
  zoomBy(factor: number, about?: number[]): void;
  redraw(): void;
  /** The pointer is over a point of the screen, or nowhere. */
  hover(point?: number[]): void;
  click(point: number[]): void;
}

/** Dragging and the arrow keys pan; the wheel, + and - zoom. */
function listen(canvas: Tag, { camera, zoomBy, redraw, hover, click }: Moves): void {
  let drag: { x: number; y: number; way: number } | undefined;
  const pan = (x: number, y: number): void => {
    camera.x -= x / camera.zoom, camera.y -= y / camera.zoom;
    hover();
    redraw();
  };
  canvas.addEventListener("pointerdown", ({ clientX: x, clientY: y, pointerId }) => {
    drag = { x, y, way: 0 };
    canvas.setPointerCapture(pointerId);
  });
  canvas.addEventListener("pointermove", ({ clientX: x, clientY: y, offsetX, offsetY }) => {
    if (!drag) return hover([offsetX, offsetY]);
    pan(x - drag.x, y - drag.y);
    drag = { x, y, way: drag.way + Math.hypot(x - drag.x, y - drag.y) };
  });
  canvas.addEventListener("pointerup", ({ offsetX, offsetY }) => {
    if (drag && drag.way < 4) hover([offsetX, offsetY]), click([offsetX, offsetY]);
    drag = undefined;
  });
  canvas.addEventListener("pointercancel", () => drag = undefined);
  canvas.addEventListener("pointerleave", () => hover());
  canvas.addEventListener("wheel", (action) => {
    action.preventDefault();
    const pixels = action.deltaY * (action.deltaMode === 0 ? 1 : 30);
    zoomBy(2 ** (-pixels / 300), [action.offsetX, action.offsetY]);
  }, { passive: false });
  canvas.addEventListener("keydown", (action) => {
    const way = ["ArrowLeft", "ArrowRight", "ArrowUp", "ArrowDown"].indexOf(action.key);
    if (way >= 0) pan([60, -60, 0, 0][way], [0, 0, 60, -60][way]);
    else if ("+=-".includes(action.key)) zoomBy(action.key === "-" ? 1 / 1.5 : 1.5);
    else return;
    action.preventDefault();
  });
}

/** An object's name and values. */
function describe(layer: OpenLayer, { id, make }: { id: number; make: Maker }): Tag[] {
  const row = layer.rowOf.get(id) ?? -1;
  const fields = (row < 0 ? [] : layer.columns).flatMap(({ name, data, levels }) => {
    const text = levels ? levels[data[row] - 1] : shortNumber(data[row]);
    return text ? [make("p", {}, make("span", {}, name), " ", make("span", {}, text))] : [];
  });
  const list = make("div", {}, ...fields);
  list.style.columnCount = `${Math.ceil(fields.length / 20) || 1}`;
  return [make("b", {}, `${layer.name} ${layer.dots ? id - 1 : id}`), list];
}

/** A bar of a round length, about 100 screen pixels long. */
function setScale(bar: Tag, { zoom, scene }: { zoom: number; scene: Scene }): void {
  const most = 130 / zoom * (scene.pixelSize ?? 1), power = 10 ** Math.floor(Math.log10(most));
  const length = power * ([5, 2].find((digit) => digit * power <= most) ?? 1);
  bar.style.width = `${130 * length / most}px`;
  bar.textContent = `${shortNumber(length)} ${scene.pixelSize ? "µm" : "px"}`;
  bar.hidden = scene.channels.length === 0 && scene.layers.every(({ dots }) => dots);
}

/** The first channel in grey, or a colour picture as it is; the others wait, switched off. */
function firstLook(
  { name, contrast }: OpenChannel,
  { scene, index }: { scene: Scene; index: number },
): ChannelLook {
  const primaries = ["red", "green", "blue"], primary = primaries.indexOf(name);
  const rgb = primaries.every((each) => scene.channels.some(({ name }) => name === each));
  if (rgb && primary >= 0) {
    return { on: true, colour: ["#ff0000", "#00ff00", "#0000ff"][primary], contrast: [0, 1] };
  }
  const others = ["#ff00ff", "#00ff00", "#00ffff", "#ffff00", "#ff8000", "#4080ff"];
  const colour = index === 0
    ? scene.layers.length > 0 ? "#dddddd" : "#ffffff"
    : others[(index - 1) % others.length];
  return { on: index === 0 && !rgb, colour, contrast: [...contrast] };
}

/** Fills `root` with a viewer. `onPick` hears of each click that is no drag. */
export function createViewer(
  window: Window,
  root: Tag,
  { onPick }: { onPick?(pick: Pick): void } = {},
): Viewer {
  const make = makerOf(window);
  const canvas = make("canvas", { tabindex: 0, role: "img", "aria-label": "The image" });
  const [tip, bar, notes, side] = ["tip", "scale", "notes", "side"]
    .map((name) => make("div", { class: name }));
  const slider = make("input", { type: "range", min: 0, "aria-label": "Slice" });
  const sliceName = make("output"),
    slices = make("label", { class: "slices" }, "Slice", slider, sliceName);
  const camera: Camera = { shape: [], x: 0, y: 0, plane: 0, zoom: 1, width: 0, height: 0 };
  const channelLooks = new Map<string, ChannelLook>(), layerLooks = new Map<string, LayerLook>();
  let scene: Scene | undefined, latest: Scene | undefined, planes: readonly number[] = [];
  let channels: OpenChannel[] = [], layers: OpenLayer[] = [];
  let picked: Pick | undefined, waiting = false, fitted = true;

  function draw(): void {
    waiting = false;
    if (!scene || camera.width * camera.height === 0) return;
    const pen = canvas.getContext("2d"), image = pen.createImageData(camera.width, camera.height);
    new Uint32Array(image.data.buffer).fill(0xff000000);
    for (const channel of channels) {
      const look = channelLooks.get(channel.name)!;
      if (look.on) paintChannel(image.data, { channel, look, camera });
    }
    for (const layer of layers.toReversed()) {
      const look = layerLooks.get(layer.name)!, id = picked?.layer === layer.name ? picked.id : 0;
      if (look.on) paintLayer(image.data, { layer, look, camera, picked: id });
    }
    pen.putImageData(image, 0, 0);
    setScale(bar, { zoom: camera.zoom, scene });
    root.setAttribute("aria-busy", `${latest !== scene}`);
  }

  function redraw(): void {
    if (!waiting) window.requestAnimationFrame(draw);
    root.setAttribute("aria-busy", `${waiting = true}`);
  }

  const wholeZoom = (): number =>
    Math.min(camera.width / camera.shape.at(-1)!, camera.height / camera.shape.at(-2)!);

  function fit(): void {
    camera.zoom = wholeZoom();
    camera.x = (camera.shape.at(-1)! - camera.width / camera.zoom) / 2;
    camera.y = (camera.shape.at(-2)! - camera.height / camera.zoom) / 2;
    fitted = true;
    redraw();
  }

  function zoomBy(factor: number, [x, y] = [camera.width / 2, camera.height / 2]): void {
    const most = Math.max(64, 8 * wholeZoom());
    const zoom = Math.max(wholeZoom() / 2, Math.min(most, camera.zoom * factor));
    camera.x += x / camera.zoom - x / zoom, camera.y += y / camera.zoom - y / zoom;
    camera.zoom = zoom;
    fitted = false;
    hover();
    redraw();
  }

  function pickAt([left, top]: number[]): Pick {
    const x = camera.x + left / camera.zoom, y = camera.y + top / camera.zoom;
    const place = { x: x - 0.5, y: y - 0.5, z: camera.plane };
    for (const layer of layers.filter(({ name }) => layerLooks.get(name)!.on)) {
      const [[column], [row]] = placesIn(layer, { ...camera, x, y, width: 1, height: 1 });
      const id = column < 0 || row < 0 ? 0 : layer.labels[row + column];
      if (id) return { ...place, layer: layer.name, id };
    }
    return place;
  }

  function hover(point?: number[]): void {
    const before = picked;
    picked = point && pickAt(point);
    const layer = layers.find(({ name }) => name === picked?.layer);
    tip.hidden = !layer;
    if (before?.id !== picked?.id || before?.layer !== picked?.layer) {
      if (layer) tip.replaceChildren(...describe(layer, { id: picked!.id!, make }));
      redraw();
    }
    if (!point || !layer) return;
    const [x, y] = point, { clientWidth: width, clientHeight: height } = tip;
    tip.style.left = `${x + 20 + width > camera.width ? Math.max(0, x - 20 - width) : x + 20}px`;
    tip.style.top = `${Math.max(0, Math.min(y + 10, camera.height - height))}px`;
  }

  function setSlice(): void {
    camera.plane = planes[+slider.value];
    sliceName.textContent = `${camera.plane + 1} of ${camera.shape[0]}`;
    redraw();
  }

  function fillSide(scene: Scene): void {
    const heading = (list: unknown[], text: string) => list.length > 0 ? make("h4", {}, text) : "";
    side.replaceChildren(
      heading(layers, "Objects"),
      ...layers.map((layer, index) => {
        const by = layer.columns.find(({ colours }) => colours)?.name ?? "";
        const look = layerLooks.get(layer.name) ??
          { on: index === 0, fill: channels.length === 0, by, hidden: new Set<string>() };
        layerLooks.set(layer.name, look);
        return layerControls(layer, { look, make, redraw });
      }),
      heading(channels, "Channels"),
      ...channels.map((channel, index) => {
        const look = channelLooks.get(channel.name) ?? firstLook(channel, { scene, index });
        channelLooks.set(channel.name, look);
        return channelControls(channel, { look, make, redraw });
      }),
    );
  }

  async function show(next: Scene): Promise<void> {
    latest = next;
    root.setAttribute("aria-busy", "true");
    const opened = await Promise.all(
      [Promise.all(next.channels.map(openChannel)), Promise.all(next.layers.map(openLayer))],
    );
    if (latest !== next) return;
    [scene, [channels, layers]] = [next, opened];
    const same = `${camera.shape}` === `${scene.shape}`;
    camera.shape = scene.shape;
    planes = [...channels, ...layers].map((raster) => raster.planes)
      .reduce((most, own) => own.length > most.length ? own : most, [0]);
    slices.hidden = planes.length === 1;
    slider.setAttribute("max", `${planes.length - 1}`);
    if (!same) slider.value = `${planes.length >> 1}`, fit();
    notes.textContent = scene.notes.length > 0 ? `Reduced view. ${scene.notes.join(" ")}` : "";
    fillSide(scene);
    hover();
    setSlice();
  }

  const button = (text: string, label: string, work: () => void): Tag => {
    const tag = make("button", { type: "button", "aria-label": label, title: label }, text);
    tag.addEventListener("click", work);
    return tag;
  };
  const buttons = make(
    "div",
    { class: "buttons" },
    button("+", "Zoom in", () => zoomBy(1.5)),
    button("−", "Zoom out", () => zoomBy(1 / 1.5)),
    button("Fit", "Show the whole image", fit),
  );
  const stage = make("div", { class: "stage" }, canvas, buttons, bar, tip);
  tip.hidden = slices.hidden = true;
  root.replaceChildren(
    make("div", { class: "viewer" }, stage, side, make("div", {}, slices, notes)),
  );
  slider.addEventListener("input", setSlice);
  listen(canvas, { camera, zoomBy, redraw, hover, click: (point) => onPick?.(pickAt(point)) });
  new window.ResizeObserver(() => {
    canvas.width = camera.width = stage.clientWidth;
    canvas.height = camera.height = stage.clientHeight;
    fitted ? fit() : redraw();
  }).observe(stage);
  return { show };
}

/** A script that defines `createViewer`, `makerOf` and `shortNumber`. */
export const VIEWER_SCRIPT: string = [
  [makerOf, shortNumber],
  [unpackBytes, unpackWords, openChannel, openLayer],
  [placesIn, channelsOf, paintChannel, paintLayer],
  [tickBox, channelControls, layerControls],
  [listen, describe, setScale, firstLook, createViewer],
].flat().join("\n");
