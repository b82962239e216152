/** Headless Chromium, for the tests of pages. */

import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import type { Page } from "playwright-core";

const CHROMIUM = (Deno.env.get("PATH") ?? "").split(delimiter)
  .flatMap((folder) =>
    ["chromium", "chromium-browser", "google-chrome"].map((name) => join(folder, name))
  )
  .find((path) => existsSync(path));

/** Pass as `ignore` in a test that needs a browser. */
export const noBrowser = !CHROMIUM;

/** These keep the browser from calling its maker. */
const FLAGS = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];

/** `await using browser = await openBrowser()`. */
export async function openBrowser() {
  const { chromium } = await import("playwright-core");
  const browser = await chromium.launch({ executablePath: CHROMIUM, args: FLAGS });
  return {
    /** `errors` gathers exceptions, console errors, and requests for anything from elsewhere. */
    async open(url: string): Promise<{ page: Page; errors: string[] }> {
      const page = await browser.newPage({ viewport: { width: 1280, height: 900 } });
      const errors: string[] = [];
      const own = url.startsWith("file:") ? url : `${new URL(url).origin}/`;
      page.on("pageerror", (error) => errors.push(error.message));
      page.on("console", (said) => said.type() === "error" && errors.push(said.text()));
      page.on("request", (request) => {
        const wanted = request.url();
        if (![own, "data:", "blob:"].some((start) => wanted.startsWith(start))) errors.push(wanted);
      });
      await page.goto(url);
      return { page, errors };
    },
    [Symbol.asyncDispose]: () => browser.close(),
  };
}
