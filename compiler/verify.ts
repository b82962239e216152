/** The checks that need the whole plan: that its files exist and fit, and that its sizes convert. */

import type { Span } from "../dsl/source.ts";
import { listNames } from "../dsl/suggest.ts";
import type { Compilation } from "./compilation.ts";
import { inputFault, missingFileHint, shownPath } from "./inputs.ts";
import { IMAGE_READERS } from "./operations/core.ts";
import { inPixels, pathFor, shownShape } from "./plan/sample.ts";
import type { PathRef, Sample } from "./plan/schema.ts";

async function verifyImage(
  c: Compilation,
  sample: Sample,
  { path, span }: { path: string; span: Span },
): Promise<void> {
  try {
    const { shape, pixelSize } = await c.host.readHeader(path);
    if (sample.channels.length === 0) sample.pixelSize ??= pixelSize;
    if (`${sample.shape ??= shape}` === `${shape}`) return;
    const message = `${shownPath(path)} is ${shownShape(shape)}, but sample \`${sample.name}\` is ${
      shownShape(sample.shape)
    }`;
    c.problems.error(
      span,
      message,
      "give the file that was made from this image, at its full size",
    );
  } catch (error) {
    c.spoil(sample, span, inputFault(error));
  }
}

/** Every input path must exist for every sample, and a label image must have its sample's size. */
async function verifyPaths(c: Compilation): Promise<void> {
  const images = c.graph.steps.filter(({ op }) => IMAGE_READERS.includes(op)).map(({ args }) =>
    (args.file as PathRef).$path
  );
  for (const [$path, span] of c.paths) {
    const own = $path.includes("{sample}");
    if (own && c.blind) continue;
    for (const sample of c.samples.filter(({ fault }) => !fault)) {
      const path = pathFor({ $path }, { base: c.base, sample });
      if (!c.host.kindOf(path)) {
        const message = own
          ? `sample \`${sample.name}\` has no file ${shownPath(path)}`
          : `there is no file ${shownPath(path)}`;
        c.problems.error(span, message, missingFileHint(c.host, path));
      } else if (images.includes($path)) await verifyImage(c, sample, { path, span });
    }
  }
}

function verifySizes(c: Compilation): void {
  for (const { span, power } of c.blind ? [] : c.sizes) {
    const lacking = c.samples.filter((sample) =>
      !sample.fault && inPixels({ $um: 1, power }, sample) === undefined
    );
    if (lacking.length === 0) continue;
    const [what, key] = lacking[0].pixelSize
      ? ["distance between planes", "plane_spacing"]
      : ["pixel size", "pixel_size"];
    c.problems.error(
      span,
      `this size is physical, but the ${what} of ${
        listNames(lacking.map(({ name }) => name), 3)
      } is not known`,
      `add \`${key} = … um\` to \`[samples]\`, or give the size in \`px${
        power === 1 ? "" : power
      }\``,
    );
  }
}

/** Two results must not share a file, even where letter case is ignored. */
function verifyNames(c: Compilation): void {
  const tables = c.graph.steps.filter(({ op }) => op === "write_table").map(({ args }) =>
    args.name as string
  );
  for (const [, [first, second]] of Map.groupBy(tables, (name) => name.toLowerCase())) {
    const definition = second === undefined
      ? undefined
      : c.scope.definitions.get(second) ?? c.scope.definitions.get(first);
    if (!definition) continue;
    c.problems.error(
      definition.name.span,
      `two results would be written to ${first}.csv`,
      "rename this one",
    );
  }
}

export async function verify(c: Compilation): Promise<void> {
  await verifyPaths(c);
  for (const check of c.pending) await check();
  verifySizes(c);
  verifyNames(c);
}
