import type { Implementations, PerSample, StudyContext } from "../engine/step.ts";
import { InputError } from "../errors.ts";
import { type Category, fieldAt, type Population, rowCount, type Table } from "../values.ts";
import { countsTable, groupsOf, type Share, sharesOf, tally, testsTable } from "./compare.ts";
import type { ClusterArgs, StudyClusters } from "./study_clusters.ts";

const clusters = () => import("./study_clusters.ts");

async function clusterMembers(
  args: { clustering: StudyClusters; number: number; resolution?: number },
  study: StudyContext,
): Promise<PerSample<Population>> {
  const { clustering, number, resolution = clustering.resolutions[0] } = args;
  if (!clustering.resolutions.includes(resolution)) {
    throw new InputError(
      `no clusters were made at resolution ${resolution}`,
      `choose from ${clustering.resolutions.join(", ")}`,
    );
  }
  if (!clustering.clusters[clustering.resolutions.indexOf(resolution)].includes(number)) {
    study.warn(`there is no cluster ${number} at resolution ${resolution}, so it has no cells`);
  }
  const labels = (await clusters()).clusterLabels({ clustering, resolution }, study);
  return (sample) => Uint8Array.from(labels(sample).codes, (code) => +(code === number));
}

function areaShares(table: Table, sample: Share["sample"]): Share[] {
  return Array.from({ length: rowCount(table) }, (_, row) => {
    const field = (column: string) => fieldAt(table.get(column)!, row);
    const [count, total] = [+field("area"), +field("within_area")];
    const [family, label] = [`${field("within")}`, `${field("name")}`];
    const percent = total > 0 ? count / total * 100 : NaN;
    return { sample, kind: "area", family, label, count, total, percent };
  });
}

function countLabels(
  args: {
    areas: PerSample<Table>[];
    labellings: { kind: string; family: string; category: PerSample<Category> }[];
  },
  study: StudyContext,
): Share[] {
  const samples = study.samples.map(({ name, group }) => ({ name, group }));
  return [
    ...args.areas.flatMap((areas) => samples.flatMap((sample, i) => areaShares(areas(i), sample))),
    ...args.labellings.flatMap(({ kind, family, category }) =>
      sharesOf(samples.map((_, i) => tally(category(i))), { samples, kind, family })
    ),
  ];
}

export const steps: Implementations = {
  find_clusters: async (args: ClusterArgs, study: StudyContext) =>
    (await clusters()).clusterStudy(args, study),
  cluster_labels: async (
    args: { clustering: StudyClusters; resolution: number },
    study: StudyContext,
  ) => (await clusters()).clusterLabels(args, study),
  cluster_members: clusterMembers,
  cluster_table: async (args: { clustering: StudyClusters }) =>
    (await clusters()).clusterTable(args),
  cluster_means: async (args: { clustering: StudyClusters }) =>
    (await clusters()).clusterMeans(args),
  count_labels: countLabels,
  counts_table: ({ shares }: { shares: Share[] }) => countsTable(shares),
  group_tests: ({ shares }: { shares: Share[] }, { plan }: StudyContext) =>
    testsTable(shares, groupsOf(plan.samples)),
};
