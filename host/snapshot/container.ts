// The bytes of a snapshot: header, tables, data, trailer. docs/snapshots.md describes them. They are written and read a
// chunk at a time, so a file needs no second copy of the data in memory.

import { Section } from '../../assembly/shared/protocol.js';
import { copyBytes, viewOf } from '../common/bytes.js';
import { namesOf } from '../common/enums.js';
import { KernelError } from '../common/errors.js';
import { bytesOfLatin1, latin1Of } from '../common/text.js';
import { BLOCK, Checksum } from './checksum.js';
import { LAST_SECTIONS, upgraded } from './upgrades.js';

/** The rows of each `Section`. */
export type Tables = number[][][];

export interface Source {
  readonly size: number;
  /** Precondition: the range lies within `size`. The result is good until the next call. */
  read(position: number, length: number): Uint8Array;
}

/** Told the whole size first. What it returns gets the bytes in order, and must not keep them. */
export type Sink = (size: number) => (chunk: Uint8Array) => void;

export interface Contents {
  tables: Tables;
  /** The pids of programs that were running when a state file was saved. They cannot go on, and so exit. */
  lost: number[];
  /** Fills `targets` in order, and throws if the data is damaged or not of their length. */
  readData(targets: Uint8Array[]): void;
}

const MAGIC = 'SYSVIPC\0';
const VERSION = 3;
const VERSION_AT = 8;
const CHECKSUM_AT = 12;
const TABLES_LENGTH_AT = 16;
const DATA_LENGTH_AT = 24;
const HEADER_SIZE = 32;
const TRAILER_SIZE = BLOCK;
const CHUNK = 1 << 18;

export const SECTIONS = namesOf(Section);

export function damaged(what: string): KernelError {
  return new KernelError('ERR_SNAPSHOT_INVALID', `the snapshot is damaged: ${what}`);
}

export function sourceOf(bytes: Uint8Array): Source {
  return { size: bytes.length, read: (position, length) => bytes.subarray(position, position + length) };
}

const padded = (length: number): number => Math.ceil(length / BLOCK) * BLOCK;
const paddedLengthOf = (pieces: Uint8Array[]): number => padded(pieces.reduce((sum, { length }) => sum + length, 0));

/** Returns a function that visits the next `length` bytes of `pieces`, with each part's position among those bytes. */
function cursorOver(pieces: Uint8Array[]): (length: number, visit: (part: Uint8Array, at: number) => void) => void {
  let index = 0;
  let used = 0;
  return (length, visit) => {
    for (let at = 0; at < length && index < pieces.length;) {
      const part = pieces[index].subarray(used, used + length - at);
      visit(part, at);
      at += part.length;
      used += part.length;
      if (used === pieces[index].length) [index, used] = [index + 1, 0];
    }
  };
}

function trailerFor({ value }: Checksum): Uint8Array {
  const trailer = new Uint8Array(TRAILER_SIZE);
  viewOf(trailer).setUint32(0, value, true);
  return trailer;
}

/** `data` may change meanwhile: the checksum is that of the copy. */
export function writeContents(tables: Tables, data: Uint8Array[], sink: Sink, lost: number[] = []): void {
  const sections = Object.fromEntries(SECTIONS.map((name, section) => [name, tables[section]]));
  const json = JSON.stringify(lost.length > 0 ? { ...sections, lost } : sections);
  const head = bytesOfLatin1(MAGIC.padEnd(HEADER_SIZE, '\0') + json.padEnd(padded(json.length)));
  const dataLength = paddedLengthOf(data);
  const header = viewOf(head);
  header.setUint32(VERSION_AT, VERSION, true);
  header.setBigUint64(TABLES_LENGTH_AT, BigInt(head.length - HEADER_SIZE), true);
  header.setBigUint64(DATA_LENGTH_AT, BigInt(dataLength), true);
  header.setUint32(CHECKSUM_AT, new Checksum().add(head.subarray(TABLES_LENGTH_AT)).value, true);
  const write = sink(head.length + dataLength + TRAILER_SIZE);
  write(head);

  const checksum = new Checksum();
  const buffer = new Uint8Array(Math.min(dataLength, CHUNK));
  const next = cursorOver(data);
  for (let done = 0; done < dataLength; done += CHUNK) {
    const chunk = buffer.subarray(0, dataLength - done).fill(0, -BLOCK);
    next(chunk.length, (part, at) => copyBytes(part, chunk, at));
    checksum.add(chunk);
    write(chunk);
  }
  write(trailerFor(checksum));
}

function checksumOf(source: Source, start: number, end: number, visit?: (chunk: Uint8Array) => void): Checksum {
  const checksum = new Checksum();
  for (let at = start; at < end; at += CHUNK) {
    const chunk = source.read(at, Math.min(CHUNK, end - at));
    checksum.add(chunk);
    visit?.(chunk);
  }
  return checksum;
}

function parseTables(text: Uint8Array, version: number): Pick<Contents, 'tables' | 'lost'> {
  let parsed: Record<string, unknown> | null;
  try {
    parsed = JSON.parse(latin1Of(text)) as typeof parsed;
  } catch {
    throw damaged('its tables are not JSON');
  }
  const tables = SECTIONS.map((name, section) => {
    const rows = section > (LAST_SECTIONS[version] ?? section) ? [] : parsed?.[name];
    if (Array.isArray(rows) && rows.every((row) => Array.isArray(row) && row.every(Number.isSafeInteger)))
      return rows as number[][];
    throw damaged(`${name} is not a list of rows of integers`);
  });
  const lost = parsed?.lost ?? [];
  if (!Array.isArray(lost) || !lost.every(Number.isSafeInteger)) throw damaged('lost is not a list of pids');
  return { tables: upgraded(tables, version), lost };
}

function readHeader(source: Source): { version: number; checksum: number; dataAt: number; dataEnd: number } {
  const bytes = source.read(0, Math.min(HEADER_SIZE, source.size));
  if (!MAGIC.startsWith(latin1Of(bytes.subarray(0, MAGIC.length))))
    throw new KernelError('ERR_SNAPSHOT_INVALID', 'these bytes are not a sysvipc-wasm snapshot');
  const truncated = new KernelError('ERR_SNAPSHOT_INVALID', `the snapshot is truncated, at ${source.size} bytes`);
  if (bytes.length < HEADER_SIZE) throw truncated;
  const header = viewOf(bytes);
  const version = header.getUint32(VERSION_AT, true);
  if (version > VERSION) {
    throw new KernelError(
      'ERR_SNAPSHOT_VERSION',
      `the snapshot has format version ${version}, newer than this library's ${VERSION}`,
    );
  }
  const dataAt = HEADER_SIZE + Number(header.getBigUint64(TABLES_LENGTH_AT, true));
  const dataEnd = dataAt + Number(header.getBigUint64(DATA_LENGTH_AT, true));
  const size = version === 1 ? dataEnd : dataEnd + TRAILER_SIZE;
  if (source.size < size) throw truncated;
  if (version === 0 || source.size > size || dataAt % BLOCK !== 0 || dataEnd % BLOCK !== 0)
    throw damaged('its header does not match its contents');
  return { version, checksum: header.getUint32(CHECKSUM_AT, true), dataAt, dataEnd };
}

/** Verifies and reads the tables. Only version 1, which has one checksum for everything, must read the data for that. */
export function readContents(source: Source): Contents {
  const { version, checksum, dataAt, dataEnd } = readHeader(source);
  if (checksumOf(source, TABLES_LENGTH_AT, version === 1 ? dataEnd : dataAt).value !== checksum)
    throw damaged('its checksum is wrong');
  return {
    ...parseTables(source.read(HEADER_SIZE, dataAt - HEADER_SIZE), version),
    readData(targets) {
      if (paddedLengthOf(targets) !== dataEnd - dataAt) throw damaged('its data does not match its tables');
      const next = cursorOver(targets);
      const found = checksumOf(source, dataAt, dataEnd, (chunk) =>
        next(chunk.length, (part, at) => copyBytes(chunk.subarray(at, at + part.length), part, 0)),
      );
      if (version > 1 && latin1Of(source.read(dataEnd, TRAILER_SIZE)) !== latin1Of(trailerFor(found)))
        throw damaged('the checksum of its data is wrong');
    },
  };
}
