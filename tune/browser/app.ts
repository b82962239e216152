/** The tuning page: it sends what the user sets, and shows what comes back. */

import { makerOf, type Tag } from "../../runtime/report/browser/dom.ts";
import type { Channel } from "../../runtime/report/browser/scene.ts";
import { createViewer, type Pick } from "../../runtime/report/browser/viewer.ts";
import type { Advice, Click, Form, Preview, Problem, Requests, Settings } from "../protocol.ts";
import { createControls } from "./controls.ts";
import { createGates } from "./gates.ts";
import { problemTag, proposalTags, recipeTags, resultTags, stepsText } from "./panels.ts";
import { enable, type Tools, type TuningWindow } from "./tools.ts";

/** Rejects with a `Problem`'s words. */
async function ask<Path extends keyof Requests>(
  path: Path,
  body: Parameters<Requests[Path]>[0],
): Promise<Awaited<ReturnType<Requests[Path]>>> {
  const headers = { "content-type": "application/json" };
  const response = await fetch(path, { method: "POST", headers, body: JSON.stringify(body) })
    .catch(() =>
      Promise.reject({ message: "the server has stopped", hint: "start `cellplan tune` again" })
    );
  const reply = await response.json();
  if (!response.ok) throw reply;
  return reply;
}

export function startPage(window: TuningWindow): void {
  const make = makerOf(window), byId = (id: string): Tag => window.document.getElementById(id);
  let form: Form, preview: Preview | undefined, advice: Advice | undefined;
  let refusal: Problem | undefined, saved = false, shown: string | undefined;
  let channels = new Map<string, Channel>(), clicks: Click[] = [], marking = false;
  /** What has been set since the last change was sent. */
  let pending: { settings: Settings; undo: string[] } | undefined;
  let turn: Promise<void> = Promise.resolve(), requests = 0, previews = 0, proposals = 0;

  /** The options of each menu, as JSON. */
  const menus = new Map<string, string>();

  const tools: Tools = {
    window,
    make,
    set: (id, value) => change({ [id]: value }),
    undo: (id) => change({}, [id]),
  };
  const showControls = createControls(byId("controls"), tools);
  const showGates = createGates(byId("histograms"), tools);
  const viewer = createViewer(window, byId("viewer"), { onPick: mark });

  function showStatus(): void {
    const running = form?.sound ? preview?.problems ?? [] : [];
    const all = [...refusal ? [refusal] : [], ...form?.problems ?? [], ...running];
    byId("problems").replaceChildren(...all.map((problem) => problemTag(make, problem)));
    byId("page").setAttribute("aria-busy", `${requests > 0}`);
    byId("page").setAttribute("class", form?.sound ? "" : "stale");
    byId("state").textContent = form?.unsaved ? "Not saved" : saved ? "Saved" : "";
    enable(byId("save"), form?.unsaved && form.sound);
    enable(byId("revert"), form?.unsaved);
  }

  /** Shows the page as busy meanwhile, and says why if the work fails. */
  async function attend(work: () => Promise<void>): Promise<void> {
    requests++;
    showStatus();
    await work().catch(({ message, hint }) => refusal = { severity: "error", message, hint });
    requests--;
    showStatus();
  }

  /** Requests that give a new form take turns. */
  function update(request: () => Promise<Form>): void {
    const before = turn;
    turn = attend(async () => {
      await before;
      refusal = undefined;
      showForm(await request());
      if (form.sound) attend(refresh);
      else byId("steps").textContent = "Nothing runs until the errors below are mended.";
    });
  }

  /** While one change is on its way, later ones gather, so a drag never builds up a queue. */
  function change(settings: Settings, undo: string[] = []): void {
    const waiting = pending !== undefined;
    pending = {
      settings: { ...pending?.settings, ...settings },
      undo: [...pending?.undo ?? [], ...undo],
    };
    saved = false;
    if (waiting) return;
    update(() => {
      const request = pending!;
      pending = undefined;
      return ask("change", request);
    });
  }

  function fillMenu(id: string, names: readonly string[]): void {
    const menu = byId(id), { value } = menu;
    if (JSON.stringify(names) === menus.get(id) || names.length === 0) return;
    menus.set(id, JSON.stringify(names));
    menu.replaceChildren(...names.map((name) => make("option", { value: name }, name)));
    if (names.includes(value)) menu.value = value;
  }

  function showForm(next: Form): void {
    form = next;
    window.document.title = `${form.file} – cellplan tune`;
    byId("file").textContent = form.file;
    fillMenu("sample", form.samples);
    fillMenu("detector", form.detectors);
    byId("examples").hidden = form.detectors.length === 0;
    byId("detector").hidden = form.detectors.length < 2;
    // Values that are out of date already would pull the controls back.
    if (!pending) showControls(form.controls);
    byId("recipe").replaceChildren(...recipeTags(make, form));
  }

  async function showScene(): Promise<void> {
    const scene = preview?.scene;
    byId("viewer").hidden = !scene;
    if (!scene) return;
    const layers = [...advice ? [advice.layer] : [], ...scene.layers];
    await viewer.show({ ...scene, layers, channels: [...channels.values()] });
  }

  /** A sample's images come first, so that they can be looked at and marked during a long run. */
  async function refresh(): Promise<void> {
    const ticket = ++previews, sample = byId("sample").value;
    for (const bare of sample === shown ? [false] : [true, false]) {
      const known = channels,
        next = await ask("preview", { sample, bare, known: [...known.keys()] });
      if (!next || ticket !== previews) return;
      preview = next;
      shown = sample;
      channels = new Map(next.channels.map(({ key, view }) => [key, view ?? known.get(key)!]));
      byId("results").replaceChildren(...resultTags(make, next));
      const steps = byId("steps");
      steps.setAttribute("title", steps.textContent = bare ? "Running…" : stepsText(next));
      byId("gates").hidden = next.histograms.length === 0;
      showGates(next.histograms, form.controls);
      await showScene();
    }
  }

  function setClicks(next: Click[]): void {
    const ticket = ++proposals;
    clicks = next;
    byId("clear").hidden = clicks.length === 0;
    attend(async () => {
      const request = { sample: byId("sample").value, detector: byId("detector").value, clicks };
      const reply = clicks.length > 0 ? await ask("propose", request) : undefined;
      if (reply === null || ticket !== proposals) return;
      advice = reply;
      const apply = ({ settings }: { settings: Settings }): void => change(settings);
      byId("proposals").replaceChildren(...advice ? proposalTags(make, { ...advice, apply }) : []);
      await showScene();
    });
  }

  /** A click on an example takes it back. */
  function mark({ x, y, z, layer, id }: Pick): void {
    if (!marking) return;
    const again = advice && layer === advice.layer.name;
    setClicks(again ? clicks.filter((_, at) => at + 1 !== id) : [...clicks, { x, y, z }]);
  }

  function save(): void {
    update(async () => {
      const next = await ask("save", {});
      saved = true;
      return next;
    });
  }

  byId("mark").addEventListener("click", () => {
    byId("mark").setAttribute("aria-pressed", `${marking = !marking}`);
    byId("guide").textContent = marking
      ? "Click inside three to five objects, small and faint ones too. Click one again to drop it."
      : "Point at a few objects, and get settings that find the others.";
  });
  byId("clear").addEventListener("click", () => setClicks([]));
  byId("detector").addEventListener("change", () => setClicks([]));
  byId("sample").addEventListener("change", () => {
    advice = refusal = undefined;
    if (form.sound) attend(refresh);
    setClicks([]);
  });
  byId("save").addEventListener("click", save);
  byId("reload").addEventListener("click", () => update(() => ask("reload", {})));
  byId("revert").addEventListener("click", () => update(() => ask("revert", {})));
  window.addEventListener("keydown", (stroke) => {
    if (stroke.key !== "s" || !stroke.ctrlKey && !stroke.metaKey) return;
    stroke.preventDefault();
    if (form?.unsaved) save();
  });
  change({});
}

export const APP = [ask, startPage];
