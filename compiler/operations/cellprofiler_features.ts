/** The names of the measurements that a pipeline can ask for, by group. */

export const words = (list: string) => list.trim().split(/\s+/);
const prefixed = (prefix: string, list: string) => words(list).map((name) => prefix + name);
const grid = (name: string, rows: number, columns: number) =>
  Array.from(
    { length: rows * columns },
    (_, at) => `AreaShape_${name}_${Math.floor(at / columns)}_${at % columns}`,
  );

export const INTENSITY_FEATURES: readonly string[] = [
  ...prefixed(
    "Intensity_",
    `
    IntegratedIntensity MeanIntensity StdIntensity MinIntensity MaxIntensity
    IntegratedIntensityEdge MeanIntensityEdge StdIntensityEdge MinIntensityEdge MaxIntensityEdge
    LowerQuartileIntensity MedianIntensity UpperQuartileIntensity MADIntensity MassDisplacement`,
  ),
  ...prefixed("Location_CenterMassIntensity_", "X Y Z"),
];
export const PEAK_FEATURES: readonly string[] = prefixed("Location_MaxIntensity_", "X Y Z");
export const MOMENT_FEATURES: readonly string[] = [
  ...grid("SpatialMoment", 3, 4),
  ...grid("CentralMoment", 3, 4),
  ...grid("NormalizedMoment", 4, 4),
  ...prefixed("AreaShape_HuMoment_", "0 1 2 3 4 5 6"),
  ...grid("InertiaTensor", 2, 2),
  ...prefixed("AreaShape_InertiaTensorEigenvalues_", "0 1"),
];
/** The degree and the order of each Zernike polynomial, up to degree 9. */
export const ZERNIKE_ORDERS: readonly (readonly number[])[] = Array.from(
  { length: 10 },
  (_, n) => Array.from({ length: (n >> 1) + 1 }, (_, k) => [n, n % 2 + 2 * k]),
).flat();
export const ZERNIKE_FEATURES: readonly string[] = ZERNIKE_ORDERS
  .map(([n, m]) => `AreaShape_Zernike_${n}_${m}`);

/** The features of objects, in the groups that are measured together. */
export const FEATURE_GROUPS = {
  location: [...prefixed("Location_Center_", "X Y Z"), "Number_Object_Number"],
  shape: prefixed(
    "AreaShape_",
    `
    Area BoundingBoxArea BoundingBoxMaximum_X BoundingBoxMaximum_Y BoundingBoxMinimum_X
    BoundingBoxMinimum_Y Center_X Center_Y Compactness ConvexArea Eccentricity EquivalentDiameter
    EulerNumber Extent FormFactor MajorAxisLength MaxFeretDiameter MaximumRadius MeanRadius
    MedianRadius MinFeretDiameter MinorAxisLength Orientation Perimeter Solidity`,
  ),
  moments: MOMENT_FEATURES,
  zernike: ZERNIKE_FEATURES,
  intensity: INTENSITY_FEATURES,
  peaks: PEAK_FEATURES,
  parent: ["Parent"],
  children: ["Children_Count"],
} satisfies Record<string, readonly string[]>;

export type FeatureGroup = keyof typeof FEATURE_GROUPS;
