// A run's results, and their table. Times are in nanoseconds.

export interface PathResult {
  name: string;
  time: number;
  target: number;
  linux?: number;
  /** With that many other segments. */
  beside4000?: number;
  beside32766?: number;
}

export interface Figure {
  name: string;
  value: number;
  unit: string;
  /** The most that it should be, or the least. */
  target?: number;
  least?: number;
}

export interface Report {
  runtime: string;
  empty: number;
  clock: number;
  emptySyscall?: number;
  paths: PathResult[];
  figures: Figure[];
}

function cell(value: number | undefined, digits: number, suffix = ''): string {
  return value === undefined || Number.isNaN(value) ? '' : value.toFixed(digits) + suffix;
}

function printTable(rows: string[][]): void {
  const columns = rows[0].map((_, i) => i).filter((i) => rows.slice(1).some((row) => row[i]));
  const width = (i: number): number => Math.max(...rows.map((row) => row[i].length));
  console.log();
  for (const row of rows)
    console.log(columns.map((i) => (i ? row[i].padStart(width(i)) : row[i].padEnd(width(i)))).join('  '));
}

function verdict(value: number, target: number | undefined): string {
  if (target === undefined) return '';
  return value <= target ? 'yes' : 'NO';
}

export function printReport({ runtime, empty, clock, emptySyscall = NaN, paths, figures }: Report): void {
  const floor = `empty call into wasm ${cell(empty, 2)} ns, Date.now() ${cell(clock, 1)} ns`;
  console.log(`${runtime}: ${floor}, empty system call ${cell(emptySyscall, 0, ' ns') || 'not measured'}`);
  printTable([
    ['path', 'ns', 'target', 'met', 'Linux ns', 'less empty', 'speed-up', '+4,000', '+32,766'],
    ...paths.map(({ name, time, target, linux = NaN, beside4000 = NaN, beside32766 = NaN }) => [
      name,
      cell(time, 1),
      cell(target, 1),
      verdict(time, target),
      cell(linux, 0),
      cell(linux - emptySyscall * name.split('+').length, 0),
      cell(linux / time, 0, 'x'),
      cell(beside4000 / time, 2, 'x'),
      cell(beside32766 / time, 2, 'x'),
    ]),
  ]);
  if (figures.length === 0) return;
  printTable([
    ['figure', 'value', 'unit', 'target', 'met'],
    ...figures.map(({ name, value, unit, target, least }) => [
      name,
      cell(value, 2),
      unit,
      cell(target ?? least, 1),
      least === undefined ? verdict(value, target) : verdict(least, value),
    ]),
  ]);
}
