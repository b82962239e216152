/**
 * The little of the DOM that the pages use. The `dom` library would change the global types of
 * every program that imports cellplan.
 *
 * Functions in this folder reach the page through `toString()`: they may use one another and the
 * browser's globals, and nothing else of their modules.
 */

/** A mouse, wheel or keyboard event. */
export interface Action {
  offsetX: number;
  offsetY: number;
  clientX: number;
  clientY: number;
  deltaY: number;
  deltaMode: number;
  pointerId: number;
  key: string;
  preventDefault(): void;
}

/** A canvas's 2D context. */
export interface Pen {
  createImageData(width: number, height: number): { data: Uint8ClampedArray };
  putImageData(image: { data: Uint8ClampedArray }, x: number, y: number): void;
}

/** An element of any kind. */
export interface Tag {
  textContent: string;
  value: string;
  checked: boolean;
  hidden: boolean;
  width: number;
  height: number;
  readonly clientWidth: number;
  readonly clientHeight: number;
  readonly style: Record<string, string>;
  append(...children: (Tag | string)[]): void;
  replaceChildren(...children: (Tag | string)[]): void;
  setAttribute(name: string, value: string): void;
  addEventListener(type: string, listener: (action: Action) => void, options?: object): void;
  setPointerCapture(id: number): void;
  getContext(kind: "2d"): Pen;
}

export interface Window {
  document: { createElement(name: string): Tag; getElementById(id: string): Tag };
  requestAnimationFrame(work: () => void): void;
  ResizeObserver: new (work: () => void) => { observe(tag: Tag): void };
}

/** Makes an element. Strings among the children are text, never markup. */
export type Maker = (
  name: string,
  attributes?: Record<string, string | number>,
  ...children: (Tag | string)[]
) => Tag;

export function makerOf(window: Window): Maker {
  return (name, attributes = {}, ...children) => {
    const tag = window.document.createElement(name);
    for (const [key, value] of Object.entries(attributes)) tag.setAttribute(key, `${value}`);
    tag.append(...children);
    return tag;
  };
}

/** A number for people: whole, or to four digits. */
export function shortNumber(value: number): string {
  if (Number.isNaN(value)) return "–";
  if (Number.isInteger(value)) return `${value}`;
  const size = Math.abs(value);
  return size < 1e-4 ? value.toExponential(2) : `${+value.toPrecision(4)}`;
}
