// npm run bench -- [OPTIONS]

import { accessSync, constants, readFileSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { drawChart } from './reporting/chart.js';
import { formatComparison } from './reporting/compare.js';
import { repeatRuns } from './measuring/whole-runs.js';
import { endProgress, notice } from './reporting/progress.js';
import type { Report } from './reporting/report.js';
import { formatReport } from './reporting/text.js';
import { runBenchmark } from './measuring/one-run.js';

const HELP = `Usage: npm run bench -- [OPTIONS]

  --quick            only the hot paths, in Node and on Linux, in fewer rounds
  --filter TEXT      only the paths and groups with TEXT in their name; may be repeated
  --runs N           make N whole runs, and show the median and the range of each figure
  --pglite           also time @electric-sql/pglite
  --targets          also show the project's targets, and whether each is met
  --load FILE        show a saved run instead of making one
  --json             print JSON instead of tables
  --save FILE        save the run as JSON
  --svg FILE         draw the hot paths as a chart
  --compare OLD NEW  compare two saved runs`;

const flag = { type: 'boolean', default: false } as const;
const file = { type: 'string' } as const;
const OPTIONS = {
  quick: flag,
  filter: { type: 'string', multiple: true },
  runs: { type: 'string', default: '1' },
  pglite: flag,
  targets: flag,
  load: file,
  json: flag,
  save: file,
  svg: file,
  compare: flag,
  help: flag,
} as const;

/** npm runs scripts in the project's folder, but a user means the one they are in. */
function pathOf(name: string): string {
  return resolve(process.env.INIT_CWD ?? '', name);
}

function load(name: string): Report {
  const text = readFileSync(pathOf(name), 'utf8');
  try {
    const report: Report = JSON.parse(text.replace(/^\uFEFF/, ''));
    const hasNames = (rows: { name?: unknown }[]): boolean =>
      Array.isArray(rows) && rows.every((row) => typeof row?.name === 'string');
    if (typeof report?.empty === 'number' && hasNames(report.paths) && hasNames(report.figures)) return report;
    throw new Error('it needs empty, paths and figures');
  } catch (error) {
    throw new Error(`${name} is not a run saved with --save, as JSON in UTF-8: ${(error as Error).message}`, {
      cause: error,
    });
  }
}

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({ options: OPTIONS, allowPositionals: true });
  if (values.help) return console.log(HELP);
  if (values.compare && positionals.length !== 2) throw new Error('--compare needs two files');
  if (values.compare) return console.log(formatComparison(load(positionals[0]), load(positionals[1])));
  if (positionals.length > 0) throw new Error(`unknown argument ${positionals[0]}`);
  // Better to fail now than after a long run.
  for (const name of [values.save, values.svg]) if (name) accessSync(dirname(pathOf(name)), constants.W_OK);

  const { quick, pglite, filter: filters = [] } = values;
  if (!/^[1-9]\d?$/.test(values.runs)) throw new Error(`--runs needs a number from 1 to 99, not '${values.runs}'`);
  const options = [quick && '--quick', pglite && '--pglite', ...filters.map((text) => `--filter=${text}`)];
  const measure = async (): Promise<Report> =>
    values.runs === '1'
      ? runBenchmark({ quick, pglite, filters })
      : repeatRuns(
          Number(values.runs),
          options.filter((option) => option !== false),
        );
  const report = values.load ? load(values.load) : await measure();
  endProgress();
  const json = JSON.stringify(report, null, 2);
  console.log(values.json ? json : formatReport(report, values.targets));
  if (values.save) writeFileSync(pathOf(values.save), `${json}\n`);
  if (values.svg) writeFileSync(pathOf(values.svg), drawChart(report));
}

await main().catch((error: Error) => {
  notice(`bench: ${error.message}`);
  process.exitCode = 1;
});
