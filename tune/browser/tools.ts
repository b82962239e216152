/**
 * What the parts of the page share. Functions in this folder reach the page through `toString()`:
 * they may use one another, the viewer's helpers and the browser's globals, and nothing else.
 */

import type { Maker, Tag, Window } from "../../runtime/report/browser/dom.ts";
import type { Setting } from "../protocol.ts";

/** The little more of the DOM that this page needs. */
export interface TuningWindow extends Window {
  document: Window["document"] & { activeElement: unknown; title: string };
  addEventListener(type: string, listener: (event: Stroke) => void): void;
}

interface Stroke {
  key: string;
  ctrlKey: boolean;
  metaKey: boolean;
  preventDefault(): void;
}

export interface Tools {
  window: TuningWindow;
  make: Maker;
  set(id: string, value: Setting): void;
  undo(id: string): void;
}

export function button(make: Maker, { text, label = text, press }: {
  text: string;
  label?: string;
  press(): void;
}): Tag {
  const tag = make("button", { type: "button", "aria-label": label, title: label }, text);
  tag.addEventListener("click", press);
  return tag;
}

export function enable(tag: Tag, on: boolean): void {
  Object.assign(tag, { disabled: !on });
}

/** Text in which backticks mark code. */
export function withCode(make: Maker, text: string): (Tag | string)[] {
  return text.split(/`([^`]*)`/).map((part, at) => at % 2 ? make("code", {}, part) : part);
}

/** The least of 1, 2 and 5 times a power of ten that is no less than a positive number. */
export function roundUp(value: number): number {
  const power = Math.floor(Math.log10(value));
  return [1, 2, 5, 10].map((digit) => +`${digit}e${power}`).find((each) => each >= value)!;
}

/** The nearest multiple of a round step, without the noise of binary fractions. */
export function snap(value: number, step: number): number {
  return +(Math.round(value / step) * step).toPrecision(12);
}
