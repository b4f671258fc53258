// A run's results as short tables, one for each subject.

import { type Figure, lessEmptyCalls, named, type PathResult, type Report } from './report.js';
import { cell, formatTable } from './table.js';

const PATHS = 'The calls. Nanoseconds for each, here and as system calls on Linux.';

/** By the group that measures it. */
const SUBJECTS: Record<string, string> = {
  transports: 'A message to another worker and back, each timed by itself. The histograms count the round trips.',
  coarse: 'The calls that need the time, with the coarse clock. An empty call into WebAssembly is the unit.',
  kernels: 'IPC_STAT in a thread that uses several kernels.',
  data: "Reaching a segment's bytes from JavaScript.",
  growth: 'Large segments, and many attachments.',
  'start-up': 'Starting a kernel.',
  workers: 'Two workers that share a kernel.',
  sizes: 'Messages between two workers, by their size and how they travel.',
  snapshots: 'Saving and restoring a kernel.',
  arrays: 'Array loops in C, rewritten. Each figure is a time over that of the same program, not rewritten.',
  pointers: 'Code that follows pointers, rewritten, over the same program without System V calls.',
  emulator: "A guest's IPC_STAT, forwarded by an emulator in C.",
  wasi: 'Other rewritten code, over the same code as the compiler left it.',
  postgres: 'PostgreSQL with its buffers in a segment, over the same binary as published.',
  ring: 'A ring buffer between two programs.',
  runner: 'How long `sysvipc run` keeps you waiting.',
  fork: 'Programs that fork.',
};

function rangeOf({ runs }: Report, rounds: number[] | undefined, digits: number): string {
  return runs && rounds ? `${cell(Math.min(...rounds), digits)}-${cell(Math.max(...rounds), digits)}` : '';
}

function floors({ runtime, runs, empty, clock, emptySyscall }: Report): string {
  const syscall = emptySyscall ? `, empty system call ${cell(emptySyscall, 0)} ns` : '';
  return `${runtime}${runs ? `, medians of ${runs} runs` : ''}: empty call into wasm ${cell(empty, 2)} ns, Date.now() ${cell(clock, 1)} ns${syscall}`;
}

function pathTable(report: Report): string[][] {
  const row = (path: PathResult): string[] => {
    const { name, time, linux = NaN, pglite, beside32766 = NaN } = path;
    const others = [named(report.chromium?.paths, name)?.time, pglite].map((value) => cell(value, 1));
    const onLinux = [cell(linux, 0), cell(lessEmptyCalls(report, path), 0), cell(linux / time, 0, 'x')];
    return [
      name,
      cell(time, 1),
      rangeOf(report, path.rounds, 1),
      ...others,
      ...onLinux,
      cell(beside32766 / time, 2, 'x'),
    ];
  };
  const head = ['call', 'ns', 'range', 'Chromium', 'PGlite', 'Linux', 'its own work', 'speed-up', 'crowded'];
  return [head, ...report.paths.map(row)];
}

function figureTable(report: Report, figures: Figure[]): string[][] {
  const row = ({ name, value, rounds, unit, linux }: Figure): string[] => {
    const inChromium = named(report.chromium?.figures, name)?.value;
    return [name, cell(value, 2), rangeOf(report, rounds, 2), unit, cell(inChromium, 2), cell(linux, 2)];
  };
  return [['figure', 'value', 'range', 'unit', 'Chromium', 'Linux'], ...figures.map(row)];
}

/** Chromium's figure follows Node's in brackets. Precondition: they have one unit. */
function grid({ chromium }: Report, figures: Figure[]): string[][] {
  const [rows, columns] = [0, 1].map((axis) => [...new Set(figures.map((figure) => figure.cell?.[axis] ?? ''))]);
  const { unit } = figures[0];
  function entry(...place: string[]): string {
    const { name = '', value } = figures.find((figure) => `${figure.cell}` === `${place}`) ?? {};
    const other = cell(named(chromium?.figures, name)?.value, 2);
    return cell(value, unit === 'MB/s' ? 0 : 2) + (other && ` (${other})`);
  }
  const corner = { us: 'round trip, us', 'MB/s': 'stream, MB/s' }[unit] ?? unit;
  return [[corner, ...columns], ...rows.map((row) => [row, ...columns.map((column) => entry(row, column))])];
}

function tablesOf(report: Report, figures: Figure[]): string[][][] {
  const [inGrids, others] = [true, false].map((wanted) => figures.filter((figure) => 'cell' in figure === wanted));
  const units = [...new Set(inGrids.map(({ unit }) => unit))];
  const grids = units.map((wanted) =>
    grid(
      report,
      inGrids.filter(({ unit }) => unit === wanted),
    ),
  );
  return others.length > 0 ? [...grids, figureTable(report, others)] : grids;
}

const BAR_WIDTH = 40;

function timeText(nanoseconds: number): string {
  const [scale, unit] = nanoseconds < 1e3 ? [1, 'ns'] : nanoseconds < 1e6 ? [1e3, 'us'] : [1e6, 'ms'];
  return `${Number((nanoseconds / scale).toPrecision(3))} ${unit}`;
}

/** A bucket that is not empty has some bar, so that the tail shows. */
function drawHistogram({ cell: place, histogram = [] }: Figure): string[] {
  const most = Math.max(...histogram.map(({ count }) => count));
  const rows = histogram.map(({ below, count }) => {
    const bar = '#'.repeat(Math.ceil((BAR_WIDTH * count) / most));
    return `  below ${timeText(below).padStart(7)} ${`${count}`.padStart(`${most}`.length + 1)} ${bar}`.trimEnd();
  });
  return rows.length > 0 ? [[place?.[0], ...rows].join('\n')] : [];
}

function targetTable({ paths, figures }: Report): string[][] {
  const all = [
    ...paths.map(({ name, time, linux = 0, target = linux / 5 || undefined }): Figure => ({
      name,
      value: time,
      unit: 'ns',
      target,
    })),
    ...figures,
  ];
  const row = ({ name, value, unit, target, least }: Figure): string[] => {
    const isMet = value <= (target ?? Infinity) && value >= (least ?? -Infinity);
    return [name, cell(value, 2), unit, cell(target, 2), cell(least, 2), isMet ? 'yes' : 'NO'];
  };
  return [
    ['figure', 'value', 'unit', 'at most', 'at least', 'met'],
    ...all.filter(({ target, least }) => target ?? least).map(row),
  ];
}

export function formatReport(report: Report, withTargets = false): string {
  const head = [report, ...(report.chromium ? [report.chromium] : [])].map(floors).join('\n');
  const groups = [...new Set(report.figures.map(({ group }) => group))];
  const textsOf = (tables: string[][][]): string[] => tables.filter((rows) => rows.length > 1).map(formatTable);
  const sections: [string, string[]][] = [
    [PATHS, textsOf([pathTable(report)])],
    ...groups.map((name): [string, string[]] => {
      const figures = report.figures.filter(({ group }) => group === name);
      return [
        SUBJECTS[name ?? ''] ?? 'Other figures.',
        [...textsOf(tablesOf(report, figures)), ...figures.flatMap(drawHistogram)],
      ];
    }),
    ["The project's targets.", textsOf(withTargets ? [targetTable(report)] : [])],
  ];
  return [head, ...sections.flatMap(([title, texts]) => (texts.length > 0 ? [title, ...texts] : []))].join('\n\n');
}
