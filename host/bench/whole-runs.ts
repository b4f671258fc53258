// Several whole runs as one: each figure becomes the median of its values, and `rounds` holds one value from each run.

import { execFileSync } from 'node:child_process';
import { notice } from './progress.js';
import { type Figure, named, type Report } from './report.js';
import { medianOf } from './timer.js';

function median(values: (number | undefined)[]): number | undefined {
  const known = values.filter((value) => typeof value === 'number');
  return known.length > 0 ? medianOf(known).value : undefined;
}

/** `main` is the field whose values become `rounds`. */
function mergeRows<Row extends { name: string }>(lists: Row[][], main: keyof Row): Row[] {
  return lists[0].map((first) => {
    const rows = lists.flatMap((list) => named(list, first.name) ?? []);
    const numbers = (Object.keys(first) as (keyof Row)[]).filter((key) => typeof first[key] === 'number');
    const medians = numbers.map((key) => [key, median(rows.map((row) => row[key] as number))]);
    return { ...first, ...Object.fromEntries(medians), rounds: rows.map((row) => row[main]) };
  });
}

/** It counts the samples of all runs. */
function withHistogramOf(runs: Report[], figure: Figure): Figure {
  if (!figure.histogram) return figure;
  const counts = new Map<number, number>();
  for (const { below, count } of runs.flatMap(({ figures }) => named(figures, figure.name)?.histogram ?? []))
    counts.set(below, (counts.get(below) ?? 0) + count);
  return { ...figure, histogram: [...counts].sort(([a], [b]) => a - b).map(([below, count]) => ({ below, count })) };
}

export function mergeRuns(runs: Report[]): Report {
  const each = <Key extends keyof Report>(key: Key): Report[Key][] => runs.map((run) => run[key]);
  const inChromium = runs.flatMap(({ chromium }) => chromium ?? []);
  return {
    runtime: runs[0].runtime,
    runs: runs.length,
    empty: medianOf(each('empty')).value,
    emptyRounds: each('empty'),
    clock: medianOf(each('clock')).value,
    emptySyscall: median(each('emptySyscall')),
    paths: mergeRows(each('paths'), 'time'),
    figures: mergeRows(each('figures'), 'value').map((figure) => withHistogramOf(runs, figure)),
    chromium: inChromium.length > 0 ? mergeRuns(inChromium) : undefined,
  };
}

/** Each run has a process to itself, since an engine's choices last as long as its process. `words` follow the script. */
export function repeatRuns(count: number, words: string[]): Report {
  const runs = Array.from({ length: count }, (_, i): Report => {
    notice(`run ${i + 1} of ${count}`);
    const command = [process.argv[1], ...words, '--json'];
    return JSON.parse(execFileSync(process.execPath, command, { encoding: 'utf8', stdio: ['ignore', 'pipe', 2] }));
  });
  return mergeRuns(runs);
}
