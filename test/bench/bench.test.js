// The benchmark's tooling. Nothing here depends on how fast anything is.

import { readFileSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { drawChart } from '../../host/bench/chart.ts';
import { mergeRuns } from '../../host/bench/whole-runs.ts';
import { formatReport } from '../../host/bench/text.ts';
import { figuresOf } from '../../host/bench/latencies.ts';
import { runToEnd, scratchFolder, sysvipc } from '../support/command.js';
import { missingForLinux, root } from '../support/tools.js';

const bench = (cwd, ...words) =>
  runToEnd('npm', ['--prefix', root, 'run', '--silent', 'bench', '--', ...words], { cwd });
const path = (name, ...rounds) => ({ name, time: Math.min(...rounds), rounds, target: 1 });
const run = (paths, more) => ({ runtime: 'Node', empty: 2, clock: 40, paths, figures: [], ...more });

it('filters paths, shows progress, adds the peer, and saves a run that can be shown again', () => {
  const cwd = scratchFolder();
  const words = [
    '--quick',
    '--filter',
    'ipc_set',
    '--filter',
    'LOCK',
    '--pglite',
    '--save',
    'a.json',
    '--svg',
    'a.svg',
  ];
  const { status, stdout, stderr } = bench(cwd, ...words);
  expect([status, stderr]).toEqual([0, expect.stringContaining('hot paths, round 2 of 2')]);
  const positive = expect.toSatisfy((value) => value > 0);
  const { paths } = JSON.parse(readFileSync(`${cwd}/a.json`));
  expect(paths).toMatchObject([
    { name: 'IPC_SET', rounds: [positive, positive], pglite: positive },
    { name: 'SHM_LOCK + SHM_UNLOCK', time: positive },
  ]);
  expect(readFileSync(`${cwd}/a.svg`, 'utf8')).toContain(`>${paths[0].pglite.toFixed(1)}</text>`);
  expect(bench(cwd, '--load', 'a.json').stdout).toBe(stdout);
});

it('compares two runs, and calls a change only what lies outside their spread', () => {
  const cwd = scratchFolder();
  const runs = {
    old: run([path('a', 10, 11), path('b', 10, 15), path('c', 10, 10), { name: 'gone', time: 5 }]),
    new: run([path('a', 20, 21), path('b', 12, 12), path('c', 5, 6)]),
  };
  for (const [name, report] of Object.entries(runs)) writeFileSync(`${cwd}/${name}`, JSON.stringify(report));
  expect(bench(cwd, '--compare', 'old', 'new').stdout.replace(/ +/g, ' ').split('\n').slice(-5)).toEqual([
    'a ns 10.00 10% 20.00 5% 2.00x higher',
    'b ns 10.00 50% 12.00 0% 1.20x within spread',
    'c ns 10.00 0% 5.00 20% 0.50x lower',
    'gone ns 5.00',
    '',
  ]);
});

it('times each round trip of each transport from the command, and compares with a saved run', () => {
  const cwd = scratchFolder();
  const words = ['bench', '--filter', 'transports', '--size', '10000', '--count', '300'];
  const { stdout, stderr } = sysvipc([...words, '--save', 'a.json'], { cwd });
  expect([stdout, stderr]).toEqual([
    expect.stringMatching(/median +p99 +p99.9 +maximum.*object, futexes\n +below .*#/s),
    expect.stringMatching(/\[#+\.+\]/),
  ]);
  const medians = JSON.parse(readFileSync(`${cwd}/a.json`)).figures.filter(({ histogram }) => histogram);
  expect(medians.map(({ histogram }) => histogram.reduce((sum, { count }) => sum + count, 0))).toEqual(
    Array(missingForLinux() ? 5 : 9).fill(300),
  );
  expect(sysvipc([...words, '--compare', 'a.json'], { cwd }).stdout).toMatch(
    /10000 bytes, p99.9: queue +us +[\d.]+ +[\d.]+ +[\d.]+x/,
  );
});

it('takes percentiles and buckets from the samples', () => {
  const samples = Array.from({ length: 1000 }, (_, i) => 1000 - i + 200);
  const [median, ...others] = figuresOf('a', 1, samples);
  expect([median, ...others].map(({ value }) => value)).toEqual([0.7, 1.19, 1.199, 1.2]);
  expect(median.histogram.map(Object.values)).toEqual([
    [250, 49],
    [500, 250],
    [1000, 500],
    [2000, 201],
  ]);
});

it('gives the median and the range of whole runs', () => {
  const runs = [30, 10, 11].map((time) => run([path('a', time, 99)], { figures: [{ name: 'f', value: time / 10 }] }));
  const text = formatReport(mergeRuns(runs)).replace(/ +/g, ' ');
  expect(text).toMatch(/medians of 3 runs.*\na 11.0 10.0-30.0\n.*\nf 1.10 1.00-3.00/s);
});

it('shows targets only when asked', () => {
  const report = run([path('a', 2)], { figures: [{ name: 'f', value: 3, unit: 'x', least: 2, group: 'ring' }] });
  expect(formatReport(report)).not.toMatch(/target|NO/);
  expect(formatReport(report, true).replace(/ +/g, ' ')).toMatch(
    /ring buffer.*\na 2.00 ns 1.00 NO\nf 3.00 x 2.00 yes$/s,
  );
});

it.each([
  [['--runs', '0'], /--runs needs a number/],
  [['--filter', 'frob'], /--filter frob matches none of: IPC_STAT; .*wasi/s],
  [['--compare'], /needs two files/],
  [['--size', '0'], /--size needs a number from 1/],
  [['--load', `${root}package.json`], /is not a run saved with --save/],
  [['--save', 'missing/a.json'], /no such file/],
])('refuses %j', (words, cause) => {
  expect(bench(scratchFolder(), ...words)).toEqual({ status: 1, stdout: '', stderr: expect.stringMatching(cause) });
});

it('draws bars to a logarithmic scale, and names as text', () => {
  const svg = drawChart(run([{ ...path('<a>', 10), linux: 1000 }], { chromium: run([path('<a>', 100)]) }));
  const widths = [...svg.matchAll(/<rect x="180" y="\d+" width="([\d.]+)"/g)].map(([, width]) => Number(width));
  expect(widths).toEqual([173.3, 346.7, 520]);
  expect(svg).toContain('&#60;a&#62;');
});
