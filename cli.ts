#!/usr/bin/env -S deno run -A
/**
 * The `cellplan` command.
 *
 * @module
 */

import { main } from "./cli/main.ts";

if (import.meta.main) Deno.exit(await main(Deno.args));
