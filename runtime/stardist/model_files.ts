/** Finds the config, the thresholds and the network in a model's folder, archive or file. */

import { basename, dirname, join, posix } from "node:path";
import {
  type ModelConfig,
  parseModelConfig,
  parseThresholds,
  type Thresholds,
} from "../../compiler/operations/stardist_config.ts";
import { InputError } from "../errors.ts";
import { ByteFile, readBytes, unreadable } from "../io/bytes.ts";
import { decodeText } from "../io/text.ts";
import { listMembers } from "../io/zip.ts";

/** A model as it is stored. Only an ONNX file may lack a config. */
export interface ModelFiles {
  config?: ModelConfig;
  thresholds: Thresholds;
  network: { kind: "keras" | "onnx"; path: string; bytes: Uint8Array };
}

interface Entry {
  name: string;
  path: string;
  modified: number;
  read(): Uint8Array;
}

const KERAS = /\.(h5|hdf5)$/i, ONNX = /\.onnx$/i;

function inFolder(folder: string): Entry[] {
  return [...Deno.readDirSync(folder)]
    .filter(({ name }) => KERAS.test(name) || ONNX.test(name) || name.endsWith(".json"))
    .map(({ name }) => {
      const path = join(folder, name);
      return {
        name,
        path,
        modified: Number(Deno.statSync(path).mtime),
        read: () => readBytes(path),
      };
    });
}

/** The files beside the archive's outermost config.json. */
function inArchive(file: ByteFile): Entry[] {
  const members = listMembers(file);
  const [config] = members.filter(({ name }) => posix.basename(name) === "config.json")
    .sort((a, b) => a.name.length - b.name.length);
  return members.filter(({ name }) => !config || posix.dirname(name) === posix.dirname(config.name))
    .map(({ name, size, read }) => (
      {
        name: posix.basename(name),
        path: `${file.path}/${name}`,
        modified: 0,
        read: () => read(0, size),
      }
    ));
}

function choose(entries: Entry[], { path, named }: { path: string; named?: string }): ModelFiles {
  const parsed = <Value>(name: string, parse: (text: string) => Value) => {
    const entry = entries.find((entry) => entry.name === name);
    if (!entry) return undefined;
    const text = decodeText(entry.read(), entry.path);
    try {
      return parse(text);
    } catch (error) {
      throw new InputError(`${entry.path} is not StarDist's: ${(error as Error).message}`);
    }
  };
  // As in StarDist: the newest weights with "best" in their name, or else the newest.
  const merit = ({ name }: Entry) => 2 * +KERAS.test(name) + +name.includes("best");
  const [network] = entries
    .filter(({ name }) =>
      named ? name === named : !name.startsWith(".") && (KERAS.test(name) || ONNX.test(name))
    )
    .sort((a, b) => merit(b) - merit(a) || b.modified - a.modified || (a.name < b.name ? -1 : 1));
  if (!network) {
    throw new InputError(
      `${path} holds no Keras weights (.h5) and no ONNX file`,
      "name the folder that StarDist trained into, or a zip of it; an export for Fiji lacks them",
    );
  }
  const kind = ONNX.test(network.name) ? "onnx" : "keras";
  const config = parsed("config.json", parseModelConfig);
  if (kind === "keras" && !config) {
    throw new InputError(
      `there is no config.json beside ${network.path}`,
      "copy the model's whole folder",
    );
  }
  const thresholds = parsed("thresholds.json", parseThresholds) ?? parseThresholds();
  return { config, thresholds, network: { kind, path: network.path, bytes: network.read() } };
}

/** Reads a model's folder, a zip of it, or its `.h5` or `.onnx` file. */
export function readModelFiles(path: string): ModelFiles {
  try {
    if (Deno.statSync(path).isDirectory) return choose(inFolder(path), { path });
    if (KERAS.test(path) || ONNX.test(path)) {
      return choose(inFolder(dirname(path)), { path, named: basename(path) });
    }
    if (!/\.zip$/i.test(path)) {
      throw new InputError(`${path} is not a model`, "name a folder, or a .zip, .h5 or .onnx file");
    }
    using file = new ByteFile(path);
    return choose(inArchive(file), { path });
  } catch (error) {
    throw unreadable(path, error);
  }
}
