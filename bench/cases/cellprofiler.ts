/** Each reference pipeline as a whole process, against CellProfiler. */

import { cpSync, rmSync } from "node:fs";
import { join } from "node:path";
import { differences, resultFiles } from "../../tests/cellprofiler/compare.ts";
import { preprocessingRows } from "../../tests/cellprofiler/reference.ts";
import { type Benchmark, data, measure, median, peer, script } from "../harness.ts";

const benchmark: Benchmark = async (bench) => {
  const cellprofiler = await peer("cellprofiler", "cellprofiler");
  // CellProfiler can write beside its inputs, so it gets a copy.
  const copy = (...parts: string[]) => join(bench.folder, "data", ...parts);
  for (const part of ["cellprofiler", "nuclei/images", "simpli"]) {
    cpSync(data(part), copy(part), { recursive: true });
  }
  const rows = join(bench.folder, "preprocessing.csv");
  Deno.writeTextFileSync(rows, preprocessingRows(copy(), ["S1R2"]));
  const reference = (name: string, dataFile = "load_data.csv") => {
    const cwd = copy("cellprofiler", name);
    return { name, cwd, pipeline: join(cwd, "pipeline.cppipe"), dataFile: join(cwd, dataFile) };
  };
  const cases = [
    ...["thresholds", "filters", "primary", "secondary"].map((name) => reference(name)),
    reference("simpli-segmentation", "load_data_S1R2.csv"),
    {
      name: "simpli-preprocessing",
      cwd: bench.folder,
      pipeline: copy("simpli/pipelines/preprocessing.cppipe"),
      dataFile: rows,
    },
  ];
  for (const { name, cwd, pipeline, dataFile } of cases) {
    const [theirOut, ourOut] = ["theirs", "ours"].map((side) => join(bench.folder, name, side));
    const theirs = await measure(
      [
        cellprofiler,
        "-c",
        "-r",
        "-p",
        pipeline,
        "--data-file",
        dataFile,
        "-i",
        cwd,
        "-o",
        theirOut,
      ],
      { cwd },
    );
    const command = script(
      "cli.ts",
      "run",
      pipeline,
      "--data-file",
      dataFile,
      "--out",
      ourOut,
      "--no-cache",
      "--no-report",
    );
    const ours = await median(() => {
      rmSync(ourOut, { recursive: true, force: true }); // the peer, too, writes to an empty folder
      return measure(command, { cwd });
    }, 5);
    const found = await differences(theirOut, ourOut);
    const files = resultFiles(theirOut).length;
    bench.compare({
      name: `pipeline: ${name}`,
      peer: "CellProfiler",
      theirs,
      ours,
      target: 10,
      agreement: found[0] ?? `all ${files} files: equal labels and masks, numbers within 1e-6`,
      agrees: files > 0 && found.length === 0,
    });
  }
};

export default benchmark;
