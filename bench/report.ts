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
}

export interface HotPaths {
  empty: number;
  emptyRounds?: number[];
  clock: number;
  paths: PathResult[];
}

export interface Report extends HotPaths {
  runtime: string;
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

function floors({ runtime, empty, clock, emptySyscall }: Report): string {
  const syscall = emptySyscall ? `, empty system call ${cell(emptySyscall, 0)} ns` : '';
  return `${runtime}: empty call into wasm ${cell(empty, 2)} ns, Date.now() ${cell(clock, 1)} ns${syscall}`;
}

function pathTable(report: Report): string[][] {
  const row = (path: PathResult): string[] => {
    const { name, time, target, linux = NaN, pglite, beside4000 = NaN, beside32766 = NaN } = path;
    return [
      name,
      cell(time, 1),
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
  const head = ['path', 'ns', 'target', 'met', 'Chromium', 'PGlite', 'Linux', 'less empty', 'speed-up'];
  return [[...head, '+4,000', '+32,766'], ...report.paths.map(row)];
}

function figureTable({ figures, chromium }: Report): string[][] {
  return [
    ['figure', 'value', 'unit', 'target', 'met', 'Chromium'],
    ...figures.map(({ name, value, unit, target, least }) => [
      name,
      cell(value, 2),
      unit,
      cell(target ?? least, 1),
      least === undefined ? verdict(value, target) : verdict(least, value),
      cell(named(chromium?.figures, name)?.value, 2),
    ]),
  ];
}

export function formatReport(report: Report): string {
  const head = [report, ...(report.chromium ? [report.chromium] : [])].map(floors).join('\n');
  const tables = [pathTable(report), figureTable(report)].filter((rows) => rows.length > 1);
  return [head, ...tables.map(formatTable)].join('\n\n');
}
