// pointers.c's jobs under `sysvipc run`, over the same program without System V calls. Each round is a new process, so
// that a job's first call meets code that the engine has not yet optimised.

import { writeFileSync } from 'node:fs';
import type { Figure } from '../../../host/bench/report.js';
import { medianOf } from '../../../host/bench/timer.js';
import { geometricMean } from '../../measuring/turns.js';
import { builtWithPackage } from './building.js';
import { RUN, shell } from './shell.js';

const JOBS = ['packing', 'unpacking', 'hash chains', 'parsing'];
const ROUNDS = 5;
const COMMANDS = ['build/pointers-plain.wasm', 'build/pointers.wasm', 'build/pointers.wasm shared'];
enum Column {
  Hash,
  First,
  Best,
}
const CASES = [
  { name: 'in own memory', command: 1, column: Column.Best },
  { name: 'own, first call', command: 1, column: Column.First, target: 1.5 },
  { name: 'in segments', command: 2, column: Column.Best, target: 1.9 },
  { name: 'segments, first call', command: 2, column: Column.First, target: 2.5 },
];

function linesOf(command: string): number[][] {
  const lines = shell(`${RUN} ${command}`).stdout.trim().split('\n');
  return lines.map((line) => line.split(' ').map(Number));
}

export function pointerFigures(): Figure[] {
  const [plain, attaching] = [['-DPLAIN'], []].map((flags) =>
    builtWithPackage('pointers', ['-O2', '-Wall', '-Werror', ...flags]),
  );
  if (!plain || !attaching) return [];
  writeFileSync(COMMANDS[0], plain);
  writeFileSync(COMMANDS[1], attaching);
  const rounds = Array.from({ length: ROUNDS }, () => COMMANDS.map(linesOf));
  for (const [job, name] of JOBS.entries())
    if (new Set(rounds.flat().map((lines) => lines[job][Column.Hash])).size > 1) throw new Error(`${name} went wrong`);

  function timeOf(command: number, job: number, column: Column): number {
    const times = rounds.map((round) => round[command][job][column]);
    return column === Column.Best ? Math.min(...times) : medianOf(times).value;
  }
  return CASES.flatMap(({ name, command, column, target }) => {
    const figure = (row: string, value: number): Figure => ({
      name: `${row}, ${name}`,
      value,
      unit: 'x original',
      cell: [row, name],
    });
    const ratios = JOBS.map((_, job) => timeOf(command, job, column) / timeOf(0, job, column));
    return [
      ...JOBS.map((row, job) => figure(row, ratios[job])),
      { ...figure('all four', geometricMean(ratios)), target },
    ];
  });
}
