// Moves rows and data between a kernel and a snapshot.

import { PAGE_SIZE } from '../../assembly/shared/constants.js';
import { PID_MAX, Section } from '../../assembly/shared/protocol.js';
import { TWO_32 } from '../common/arguments.js';
import { describeFindings } from '../module/findings.js';
import type { Link } from '../module/link.js';
import { type Contents, damaged, SECTIONS, type Sink, type Tables, writeContents } from './container.js';

/** How many of a row's first columns name a record. A snapshot gives that record's row instead of its address. */
const REFERENCE_COLUMNS: Record<Section, number> = {
  [Section.kernel]: 0,
  [Section.userNamespaces]: 1,
  [Section.ipcNamespaces]: 1,
  [Section.removedIds]: 1,
  [Section.processes]: 2,
  [Section.segments]: 2,
  [Section.attachments]: 1,
  [Section.pages]: 1,
  [Section.setTables]: 1,
  [Section.sets]: 1,
  [Section.undos]: 0,
  [Section.queueTables]: 1,
  [Section.queues]: 1,
  [Section.messages]: 1,
  [Section.sharing]: 0,
  [Section.objects]: 0,
  [Section.chunks]: 2,
  [Section.chunkPages]: 1,
  [Section.objectMappings]: 1,
  [Section.handles]: 1,
};

/** For the sections whose first column names a record that lies in no table: the section that makes those. */
const MADE_BY: Partial<Record<Section, Section>> = {
  [Section.chunks]: Section.objects,
  [Section.chunkPages]: Section.chunks,
  [Section.objectMappings]: Section.objects,
  [Section.handles]: Section.objects,
};

/** For the sections whose rows stand for data: the number of bytes. */
const DATA_LENGTHS: Partial<Record<Section, (row: number[]) => number>> = {
  [Section.pages]: ([, , count]) => count * PAGE_SIZE,
  [Section.chunkPages]: ([, , count]) => count * PAGE_SIZE,
  [Section.messages]: ([, , , , length]) => length,
};

/** The data of a row, if it has any and that lies at `at`. */
function dataOf(link: Link, section: Section, row: number[], at: number): Uint8Array[] {
  const end = at + (DATA_LENGTHS[section]?.(row) ?? 0);
  return end > at ? [link.bytes(end).subarray(at, end)] : [];
}

function tabulate(link: Link, stream: number[]): { tables: Tables; data: Uint8Array[] } {
  const tables: Tables = SECTIONS.map(() => []);
  const data: Uint8Array[][] = SECTIONS.map(() => []);
  const rowOf = new Map<number, number>();
  for (let start = 0, end = 0; end < stream.length; end++) {
    if (!Number.isNaN(stream[end])) continue;
    const [section, record] = [stream[start], stream[start + 1]];
    const row = stream.slice(start + 2, end);
    const number = tables[section].push(row) - 1;
    if (record && !DATA_LENGTHS[section as Section]) rowOf.set(record, number);
    data[section].push(...dataOf(link, section, row, record));
    start = end + 1;
  }
  tables.forEach((rows, section: Section) => {
    for (const row of rows) for (let i = 0; i < REFERENCE_COLUMNS[section]; i++) row[i] = rowOf.get(row[i]) ?? -1;
  });
  return { tables, data: data.flat() };
}

/** `sink` runs under the kernel's lock, so it must not call the kernel. */
export function writeSnapshot(link: Link, sink: Sink, lost?: number[]): void {
  const stream = link.exchange(() => link.exports.beginSnapshot());
  try {
    const { tables, data } = tabulate(link, stream);
    writeContents(
      tables,
      data,
      (size) => {
        const write = sink(size);
        return (chunk) => {
          link.exports.continueSnapshot();
          write(chunk);
        };
      },
      lost,
    );
  } finally {
    link.exports.endSnapshot();
  }
}

/**
 * Text that differs once anything but the last pid has changed; `undefined` while there are processes. Data changes
 * only through a process, which leaves its pid in a segment's row, or moves a count in an object's.
 */
export function fingerprintOf(link: Link): string | undefined {
  const stream = link.exchange(() => link.exports.beginSnapshot());
  link.exports.endSnapshot();
  const { tables } = tabulate(link, stream);
  return tables[Section.processes].length > 0 ? undefined : JSON.stringify(tables.slice(Section.kernel + 1));
}

/** The bytes that `save` gives to a sink. */
export function collect(save: (sink: Sink) => void): Uint8Array {
  let bytes = new Uint8Array(0);
  let done = 0;
  save((size) => {
    bytes = new Uint8Array(size);
    return (chunk) => {
      bytes.set(chunk, done);
      done += chunk.length;
    };
  });
  return bytes;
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
  const made: number[][] = SECTIONS.map(() => []);
  const targets = contents.tables.flatMap((rows, section: Section) =>
    rows.flatMap((row, number) => {
      const maker = MADE_BY[section];
      const input = maker ? [made[maker][row[0]] ?? 0, ...row.slice(1)] : row;
      const [at] = link.request(() => link.exports.restore(section, number) >>> 0, input);
      made[section].push(at);
      return dataOf(link, section, row, at);
    }),
  );
  contents.readData(targets);
  link.exports.endRestore(settingsOf(contents).lastPid);
  const [finding] = describeFindings(link.exchange(() => link.exports.check()));
  if (finding) throw damaged(finding);
}
