// A run's results, as `--json` and `--save` write them. Times are in nanoseconds.

export interface PathResult {
  name: string;
  /** The best of `rounds`. */
  time: number;
  rounds?: number[];
  /** Unless it is to be a fifth of Linux's time. */
  target?: number;
  linux?: number;
  pglite?: number;
  /** With so many other objects. */
  beside32766?: number;
}

/** How many samples lie below each time, and not below the one before. */
export type Histogram = { below: number; count: number }[];

export interface Figure {
  name: string;
  value: number;
  rounds?: number[];
  unit: string;
  /** The most that it should be, or the least. */
  target?: number;
  least?: number;
  /** The same on Linux. */
  linux?: number;
  /** The group that measured it. */
  group?: string;
  /** Its row and column, if it is shown in a grid. */
  cell?: [row: string, column: string];
  histogram?: Histogram;
}

export interface HotPaths {
  empty: number;
  emptyRounds?: number[];
  clock: number;
  paths: PathResult[];
}

export interface Report extends HotPaths {
  runtime: string;
  /** If it holds the medians of several. */
  runs?: number;
  emptySyscall?: number;
  figures: Figure[];
  chromium?: Report;
}

export function named<T extends { name: string }>(list: T[] | undefined, wanted: string): T | undefined {
  return list?.find(({ name }) => name === wanted);
}

/** Linux's time for a path, less an empty system call for each call in it. */
export function lessEmptyCalls({ emptySyscall = NaN }: Report, { name, linux = NaN }: PathResult): number {
  return linux - emptySyscall * name.split('+').length;
}
