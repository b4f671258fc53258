// A run's results, as `--json` and `--save` write them, and as a table. Times are in nanoseconds.

import { cell, formatTable } from './table.js';

export interface PathResult {
  name: string;
  /** The best of `rounds`. */
  time: number;
  rounds?: number[];
  target: number;
  linux?: number;
  pglite?: number;
  /** With that many other segments. */
  beside4000?: number;
  beside32766?: number;
}

export interface Figure {
  name: string;
  value: number;
  rounds?: number[];
  unit: string;
  /** The most that it should be, or the least. */
  target?: number;
  least?: number;
  /** The same on Linux, and the system calls that it takes there. */
  linux?: number;
  syscalls?: number;
  /** Its row and column in the table of message sizes. */
  cell?: [row: string, column: string];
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

function verdict(value: number, target: number | undefined): string {
  if (target === undefined) return '';
  return value <= target ? 'yes' : 'NO';
}

function rangeOf({ runs }: Report, rounds: number[] | undefined, digits: number): string {
  return runs && rounds ? `${cell(Math.min(...rounds), digits)}-${cell(Math.max(...rounds), digits)}` : '';
}

function floors({ runtime, runs, empty, clock, emptySyscall }: Report): string {
  const syscall = emptySyscall ? `, empty system call ${cell(emptySyscall, 0)} ns` : '';
  return `${runtime}${runs ? `, medians of ${runs} runs` : ''}: empty call into wasm ${cell(empty, 2)} ns, Date.now() ${cell(clock, 1)} ns${syscall}`;
}

function pathTable(report: Report): string[][] {
  const row = (path: PathResult): string[] => {
    const { name, time, target, linux = NaN, pglite, beside4000 = NaN, beside32766 = NaN } = path;
    return [
      name,
      cell(time, 1),
      rangeOf(report, path.rounds, 1),
      cell(target, 1),
      verdict(time, target),
      cell(named(report.chromium?.paths, name)?.time, 1),
      cell(pglite, 1),
      cell(linux, 0),
      cell(lessEmptyCalls(report, path), 0),
      cell(linux / time, 0, 'x'),
      cell(beside4000 / time, 2, 'x'),
      cell(beside32766 / time, 2, 'x'),
    ];
  };
  const head = ['path', 'ns', 'range', 'target', 'met', 'Chromium', 'PGlite', 'Linux', 'less empty', 'speed-up'];
  return [[...head, '+4,000', '+32,766'], ...report.paths.map(row)];
}

function figureTable(report: Report): string[][] {
  const { figures, chromium, emptySyscall = NaN } = report;
  return [
    ['figure', 'value', 'range', 'unit', 'target', 'met', 'Chromium', 'range', 'Linux', 'less empty'],
    ...figures
      .filter((figure) => !figure.cell)
      .map(({ name, value, rounds, unit, target, least, linux, syscalls = NaN }) => [
        name,
        cell(value, 2),
        rangeOf(report, rounds, 2),
        unit,
        cell(target ?? least, 2),
        least === undefined ? verdict(value, target) : verdict(least, value),
        cell(named(chromium?.figures, name)?.value, 2),
        rangeOf(report, named(chromium?.figures, name)?.rounds, 2),
        cell(linux, 2),
        cell((linux ?? NaN) - syscalls * emptySyscall, 0),
      ]),
  ];
}

function sizeTable({ figures }: Report): string[][] {
  const [rows, columns] = [0, 1].map((axis) => [...new Set(figures.flatMap((figure) => figure.cell?.[axis] ?? []))]);
  const line = (row: string, unit: string, digits: number): string[] => [
    row,
    unit === 'us' ? 'round trip, us' : 'stream, MB/s',
    ...columns.map((column) =>
      cell(figures.find((f) => f.unit === unit && `${f.cell}` === `${[row, column]}`)?.value, digits),
    ),
  ];
  return [
    ['message', '', ...columns],
    ...rows.map((row) => line(row, 'us', 2)),
    ...rows.map((row) => line(row, 'MB/s', 0)),
  ];
}

export function formatReport(report: Report): string {
  const head = [report, ...(report.chromium ? [report.chromium] : [])].map(floors).join('\n');
  const tables = [pathTable(report), figureTable(report), sizeTable(report)].filter((rows) => rows.length > 1);
  return [head, ...tables.map(formatTable)].join('\n\n');
}
