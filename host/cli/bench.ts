// The benchmark. `npm run bench` is this command with more to measure.

import { accessSync, constants, readFileSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { drawChart } from '../bench/chart.js';
import { formatComparison } from '../bench/compare.js';
import { type Extension, runBenchmark } from '../bench/one-run.js';
import type { Report } from '../bench/report.js';
import { formatReport } from '../bench/text.js';
import { repeatRuns } from '../bench/whole-runs.js';
import { printable } from '../common/text.js';
import type { Command } from './command.js';
import { type Options, parseOptions, refuseOperands, wholeNumber } from './options.js';
import { causeOf, CommandError, misuse, print, printAll } from './output.js';

export const OPTIONS = {
  quick: { help: 'only the calls and the transports, in fewer rounds' },
  filter: { value: 'TEXT', help: 'only the calls and groups with TEXT in their name; may be repeated' },
  size: { value: 'BYTES', help: "the size of the transports' messages (default: 64)" },
  count: { value: 'N', help: 'the round trips to time for each transport (default: 20000, or 2000 with --quick)' },
  runs: { value: 'N', help: 'make N whole runs, and show the median and the range of each figure' },
  targets: { help: "also show the project's targets, and whether each is met" },
  load: { value: 'FILE', help: 'show a saved run instead of making one' },
  json: { help: 'print JSON instead of tables' },
  save: { value: 'FILE', help: 'save the run as JSON' },
  svg: { value: 'FILE', help: 'draw the calls as a chart' },
  compare: { help: 'compare the saved runs OLD and NEW, or OLD and a new run' },
} satisfies Options;

/** The options that each of several runs is given. */
const MEASURING = ['quick', 'filter', 'size', 'count'];
const MOST = { size: 2 ** 24, count: 1e7, runs: 99 };

function withFile<T>(name: string, use: () => T): T {
  try {
    return use();
  } catch (error) {
    throw new CommandError(`${name}: ${causeOf(error)}`);
  }
}

function load(name: string): Report {
  const text = withFile(name, () => readFileSync(name, 'utf8'));
  const hasNames = (rows: { name?: unknown }[]): boolean =>
    Array.isArray(rows) && rows.every((row) => typeof row?.name === 'string');
  try {
    // Its names are printed, and so must stay text.
    const report: Report = JSON.parse(text.replace(/^\uFEFF/, ''), (_, value) =>
      typeof value === 'string' ? printable(value) : value,
    );
    if (typeof report?.empty === 'number' && hasNames(report.paths) && hasNames(report.figures)) return report;
    throw new Error('it needs empty, paths and figures');
  } catch (error) {
    throw new CommandError(`${name} is not a run saved with --save, as JSON in UTF-8: ${(error as Error).message}`);
  }
}

/** `again` holds the words after the script with which one more run starts. Files are found from `folder`. */
export async function runBench(args: string[], again: string[], extension?: Extension, folder = ''): Promise<void> {
  const pathOf = (name: string): string => resolve(folder, name);
  const { options, operands } = parseOptions(OPTIONS, args);
  const all = (wanted: keyof typeof OPTIONS): string[] =>
    options.flatMap(([name, value]) => (name === wanted ? [value] : []));
  const has = (name: keyof typeof OPTIONS): boolean => all(name).length > 0;
  const number = (name: keyof typeof MOST, usual: number): number =>
    wholeNumber(name, all(name).pop() ?? `${usual}`, MOST[name], 1);
  if (!has('compare')) refuseOperands(operands);
  else if (operands.length < 1 || operands.length > 2)
    throw misuse('--compare needs two files, or one to compare with a new run');

  // Better to fail now than after a long run.
  const [old, recent] = operands.map(pathOf).map(load);
  const [save, svg, saved] = (['save', 'svg', 'load'] as const).map((name) => all(name).map(pathOf).pop());
  for (const name of [save, svg])
    if (name !== undefined) withFile(name, () => accessSync(dirname(name), constants.W_OK));
  const choices = {
    quick: has('quick'),
    filters: all('filter'),
    size: number('size', 64),
    count: number('count', has('quick') ? 2000 : 20_000),
  };
  const runs = number('runs', 1);
  const words = options.flatMap(([name, value, given]) =>
    MEASURING.includes(name) ? [given ? `--${name}=${value}` : `--${name}`] : [],
  );
  const measure = async (): Promise<Report> =>
    runs > 1 ? repeatRuns(runs, [...again, ...words]) : runBenchmark(choices, extension);

  const report = recent ?? (saved === undefined ? await measure() : load(saved));
  const json = JSON.stringify(report, null, 2);
  if (has('json')) print(json);
  else printAll([old ? formatComparison(old, report) : formatReport(report, has('targets'))]);
  if (save !== undefined) withFile(save, () => writeFileSync(save, `${json}\n`));
  if (svg !== undefined) withFile(svg, () => writeFileSync(svg, drawChart(report)));
}

export const bench: Command = {
  summary: 'time the calls, and messages between two workers, beside Linux',
  usage: ['[OPTIONS]', '--compare OLD [NEW]'],
  options: OPTIONS,
  notes: ["Linux's figures need a C compiler, and the right to make an IPC namespace."],
  async run(args) {
    await runBench(args, ['bench']);
    return 0;
  },
};
