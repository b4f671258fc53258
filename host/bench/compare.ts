// Two saved runs, side by side.

import { type Figure, named, type Report } from './report.js';
import { cell, formatTable } from './table.js';

function rowsOf({ empty, emptyRounds, paths, figures, chromium }: Report): Figure[] {
  return [
    { name: 'empty call into wasm', value: empty, rounds: emptyRounds, unit: 'ns' },
    ...paths.map(({ name, time, rounds }) => ({ name, value: time, rounds, unit: 'ns' })),
    ...figures,
    ...(chromium ? rowsOf(chromium).map((row) => ({ ...row, name: `${row.name}, Chromium` })) : []),
  ];
}

function range(row: Figure | undefined): [lowest: number, highest: number] {
  return row?.rounds ? [Math.min(...row.rounds), Math.max(...row.rounds)] : [NaN, NaN];
}

function spread(row: Figure | undefined): string {
  const [lowest, highest] = range(row);
  return cell((100 * (highest - lowest)) / lowest, 0, '%');
}

/** A change counts only if no round of one run reached into the other's range. */
function change(before: Figure | undefined, after: Figure | undefined): string {
  const [[oldLow, oldHigh], [newLow, newHigh]] = [range(before), range(after)];
  if (Number.isNaN(oldLow + newLow)) return '';
  if (newLow > oldHigh) return 'higher';
  return newHigh < oldLow ? 'lower' : 'within spread';
}

export function formatComparison(old: Report, recent: Report): string {
  const [oldRows, newRows] = [rowsOf(old), rowsOf(recent)];
  const units = new Map([...oldRows, ...newRows].map(({ name, unit }) => [name, unit]));
  const rows = [...units].map(([name, unit]) => {
    const [before, after] = [named(oldRows, name), named(newRows, name)];
    const ratio = cell((after?.value ?? NaN) / (before?.value ?? NaN), 2, 'x');
    const sides = [before, after].flatMap((row) => [cell(row?.value, 2), spread(row)]);
    return [name, unit, ...sides, ratio, change(before, after)];
  });
  const table = formatTable([['', 'unit', 'old', 'spread', 'new', 'spread', 'new/old', 'change'], ...rows]);
  return `old: ${old.runtime}\nnew: ${recent.runtime}\n\n${table}`;
}
