// The hot paths as an SVG bar chart. The scale is logarithmic, since the times span three powers of ten.

import { lessEmptyCalls, named, type PathResult, type Report } from './report.js';

const WIDTH = 760;
const LABELS = 180;
const PLOT = 520;
const BAR = 12;
const GAP = 14;
const TOP = 76;

interface Series {
  name: string;
  colour: string;
  time(path: PathResult): number | undefined;
}

function seriesOf(report: Report): Series[] {
  const { runtime, chromium } = report;
  return [
    { name: runtime, colour: '#0072b2', time: ({ time }) => time },
    { name: chromium?.runtime ?? '', colour: '#56b4e9', time: ({ name }) => named(chromium?.paths, name)?.time },
    { name: 'PGlite', colour: '#009e73', time: ({ pglite }) => pglite },
    { name: 'Linux', colour: '#d55e00', time: ({ linux }) => linux },
    { name: 'Linux less empty calls', colour: '#e69f00', time: (path) => lessEmptyCalls(report, path) },
  ];
}

function text(x: number, y: number, content: string, more = ''): string {
  const escaped = content.replace(/[<>&]/g, (char) => `&#${char.charCodeAt(0)};`);
  return `<text x="${x.toFixed(1)}" y="${y}" ${more}>${escaped}</text>`;
}

function bar(x: number, y: number, width: number, colour: string): string {
  return `<rect x="${x}" y="${y}" width="${width.toFixed(1)}" height="${BAR - 2}" fill="${colour}"/>`;
}

export function drawChart(report: Report): string {
  const timesOf = (series: Series, paths = report.paths): number[] =>
    paths.map((path) => series.time(path) ?? NaN).filter((time) => time > 0);
  const shown = seriesOf(report).filter((series) => timesOf(series).length > 0);
  const decades = Math.ceil(Math.log10(Math.max(10, ...shown.flatMap((series) => timesOf(series)))));
  const length = (time: number): number => (PLOT * Math.max(0, Math.log10(time))) / decades;

  const parts = [text(10, 20, 'Nanoseconds for each path; shorter is faster', 'font-size="14" font-weight="bold"')];
  let x = 10;
  for (const { name, colour } of shown) {
    parts.push(bar(x, 33, BAR, colour), text(x + BAR + 4, 42, name));
    x += 36 + 6.4 * name.length;
  }
  let y = TOP;
  for (const path of report.paths) {
    parts.push(text(LABELS - 8, y + BAR - 3, path.name, 'text-anchor="end" font-size="12"'));
    for (const series of shown) {
      for (const time of timesOf(series, [path])) {
        parts.push(bar(LABELS, y, length(time), series.colour));
        parts.push(text(LABELS + length(time) + 4, y + BAR - 3, time.toFixed(time < 100 ? 1 : 0)));
        y += BAR;
      }
    }
    y += GAP;
  }
  const grid = Array.from({ length: decades + 1 }, (_, power) => {
    const at = LABELS + length(10 ** power);
    const line = `<path d="M${at.toFixed(1)} ${TOP - 4}V${y - GAP}" stroke="#ddd"/>`;
    return line + text(at, TOP - 9, `${10 ** power}`, 'text-anchor="middle" fill="#555"');
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${y}" font-family="sans-serif" font-size="11">`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    ...grid,
    ...parts,
    '</svg>\n',
  ].join('\n');
}
