/** The Snakemake workflow. It is the same for every study: users' text is only ever in `jobs.json`. */

export const SNAKEFILE = `# A cellplan study: a job for each sample, then one that gathers them.
# Here:      snakemake --cores 4
# On Slurm:  snakemake --jobs 100 --cluster 'sbatch -c {threads} --mem={resources.mem_mb}'
#            (from Snakemake 8 on: --executor slurm)
# Settings:  --config cellplan="/path/to/cellplan" threads=4 mem_mb=16000 backend=cpu

import json
import os
import shlex

with open(os.path.join(workflow.basedir, "jobs.json"), encoding="utf-8") as file:
    JOBS = json.load(file)

CELLPLAN = shlex.split(config["cellplan"]) if "cellplan" in config else JOBS["cellplan"]
COMMAND = shlex.join(
    CELLPLAN
    + ["job", "plan.json", "--parts", "parts", "--out=" + JOBS["out"], "--no-cache"]
    + ["--backend", config.get("backend", "auto")]
    + JOBS["flags"]
)
THREADS = int(config.get("threads", 2))
MEMORY = int(config.get("mem_mb", 4000))


rule gather:
    input:
        "plan.json",
        expand("parts/{number}.part", number=range(1, len(JOBS["samples"]) + 1)),
    output:
        touch("parts/gathered"),
    params:
        command=lambda _: COMMAND,
    threads: THREADS
    resources:
        mem_mb=MEMORY,
    shell:
        "{params.command} --workers {threads}"


rule sample:
    input:
        "plan.json",
        lambda job: JOBS["samples"][int(job.number) - 1]["inputs"],
    output:
        "parts/{number,[0-9]+}.part",
    params:
        command=lambda _: COMMAND,
    threads: THREADS
    resources:
        mem_mb=MEMORY,
    shell:
        "{params.command} --workers {threads} --sample {wildcards.number}"
`;
