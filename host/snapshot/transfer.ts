// Moves rows and pages between a kernel and a snapshot.

import { PAGE_SIZE } from '../../assembly/shared/constants.js';
import { FIRST_RUN_COLUMN, PID_MAX, Section } from '../../assembly/shared/protocol.js';
import { TWO_32 } from '../arguments.js';
import { copyBytes } from '../copy.js';
import { describeFindings } from '../findings.js';
import { type Link, rowsOf } from '../link.js';
import { type Contents, damaged, pack, seal, SECTIONS, type Tables } from './container.js';

/** For each `Section`, how many of the first columns name a record. A snapshot gives its row instead of its address. */
const REFERENCE_COLUMNS = [0, 1, 1, 1, 2, 2, 1];
/** Bytes copied between two signs of life. */
const CHUNK = 16 << 20;

/** The touched parts of a segment whose data is at `data`. */
function runsOf(link: Link, row: number[], data: number): Uint8Array[] {
  return rowsOf(row.slice(FIRST_RUN_COLUMN), 3).map(([first, count]) => {
    const end = data + (first + count) * PAGE_SIZE;
    return link.bytes(end).subarray(data + first * PAGE_SIZE, end);
  });
}

function tabulate(link: Link, stream: number[]): { tables: Tables; runs: Uint8Array[] } {
  const tables: Tables = SECTIONS.map(() => []);
  const rowOf = new Map<number, number>();
  const runs: Uint8Array[][] = [];
  for (let start = 0, end = 0; end < stream.length; end++) {
    if (!Number.isNaN(stream[end])) continue;
    const [section, record, data] = stream.slice(start, start + 3);
    const row = stream.slice(start + 3, end);
    rowOf.set(record, tables[section].push(row) - 1);
    if (section === Section.segments) runs.push(runsOf(link, row, data));
    start = end + 1;
  }
  tables.forEach((rows, section) => {
    for (const row of rows) for (let i = 0; i < REFERENCE_COLUMNS[section]; i++) row[i] = rowOf.get(row[i]) ?? -1;
  });
  return { tables, runs: runs.flat() };
}

export function takeSnapshot(link: Link): Uint8Array {
  const stream = link.exchange(() => link.exports.beginSnapshot());
  let bytes: Uint8Array;
  try {
    const { tables, runs } = tabulate(link, stream);
    const length = runs.reduce((sum, run) => sum + run.length, 0);
    bytes = pack(tables, length, (pages) => {
      let done = 0;
      for (const run of runs) {
        for (let at = 0; at < run.length; at += CHUNK) {
          link.exports.continueSnapshot();
          copyBytes(run.subarray(at, at + CHUNK), pages, done + at);
        }
        done += run.length;
      }
    });
  } finally {
    link.exports.endSnapshot();
  }
  return seal(bytes);
}

export interface SavedSettings {
  maxBytes: number;
  residentPages: number;
  semantics: 'linux' | 'man-page';
  lastPid: number;
}

export function settingsOf({ tables }: Contents): SavedSettings {
  const [maxPages, residentPages, manPage, lastPid] = tables[Section.kernel][0] ?? [];
  const maxBytes = maxPages * PAGE_SIZE;
  if (!(maxBytes >= 2 ** 20 && maxBytes <= TWO_32 && residentPages >= 0 && lastPid >= 0 && lastPid <= PID_MAX)) {
    throw damaged('its settings are out of range');
  }
  return { maxBytes, residentPages, semantics: manPage ? 'man-page' : 'linux', lastPid };
}

/** Precondition: the kernel is new. */
export function restoreSnapshot(link: Link, contents: Contents): void {
  const { tables, pages } = contents;
  let done = 0;
  tables.forEach((rows, section) =>
    rows.forEach((row, number) => {
      const [data] = link.request(() => link.exports.restore(section, number) >>> 0, row);
      for (const run of section === Section.segments ? runsOf(link, row, data) : []) {
        copyBytes(pages.subarray(done, (done += run.length)), run, 0);
      }
    }),
  );
  if (done !== pages.length) throw damaged('its pages do not match its segments');
  link.exports.endRestore(settingsOf(contents).lastPid);
  const [finding] = describeFindings(link.exchange(() => link.exports.check()));
  if (finding) throw damaged(finding);
}
