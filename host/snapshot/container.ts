// The bytes of a snapshot: header, tables, pages. docs/snapshots.md describes them.

import { Section } from '../../assembly/shared/protocol.js';
import { wrongType } from '../arguments.js';
import { viewOf } from '../copy.js';
import { namesOf } from '../enums.js';
import { KernelError } from '../errors.js';

/** The rows of each `Section`. */
export type Tables = number[][][];

export interface Contents {
  tables: Tables;
  pages: Uint8Array;
}

const MAGIC = 'SYSVIPC\0';
const VERSION = 1;
const VERSION_AT = 8;
const CHECKSUM_AT = 12;
const TABLES_LENGTH_AT = 16;
const PAGES_LENGTH_AT = 24;
const HEADER_SIZE = 32;
const BLOCK = 16;

export const SECTIONS = namesOf(Section);

export function damaged(what: string): KernelError {
  return new KernelError('ERR_SNAPSHOT_INVALID', `the snapshot is damaged: ${what}`);
}

function mix(state: number, word: number): number {
  const product = Math.imul(state ^ word, 0x9e3779b1);
  return (product << 13) | (product >>> 19);
}

/** Four lanes, so that the multiplications overlap. Each step is one-to-one, so no change to a single word goes unseen. */
function checksum(bytes: Uint8Array): number {
  const view = viewOf(bytes);
  let a = 1;
  let b = 2;
  let c = 3;
  let d = 4;
  for (let at = TABLES_LENGTH_AT, end = bytes.length; at < end; at += BLOCK) {
    a = mix(a, view.getInt32(at, true));
    b = mix(b, view.getInt32(at + 4, true));
    c = mix(c, view.getInt32(at + 8, true));
    d = mix(d, view.getInt32(at + 12, true));
  }
  return mix(mix(mix(a, b), c), d) >>> 0;
}

/** `fill` writes the pages. */
export function pack(tables: Tables, pagesLength: number, fill: (pages: Uint8Array) => void): Uint8Array {
  const json = JSON.stringify(Object.fromEntries(SECTIONS.map((name, section) => [name, tables[section]])));
  const text = json.padEnd(Math.ceil(json.length / BLOCK) * BLOCK);
  const bytes = new Uint8Array(HEADER_SIZE + text.length + pagesLength);
  const header = viewOf(bytes);
  bytes.set(new TextEncoder().encode(MAGIC.padEnd(HEADER_SIZE, '\0') + text));
  header.setUint32(VERSION_AT, VERSION, true);
  header.setBigUint64(TABLES_LENGTH_AT, BigInt(text.length), true);
  header.setBigUint64(PAGES_LENGTH_AT, BigInt(pagesLength), true);
  fill(bytes.subarray(HEADER_SIZE + text.length));
  return bytes;
}

/** Apart from `pack`, so that it can run after the lock is let go. */
export function seal(bytes: Uint8Array): Uint8Array {
  viewOf(bytes).setUint32(CHECKSUM_AT, checksum(bytes), true);
  return bytes;
}

function parseTables(text: Uint8Array): Tables {
  let parsed: Record<string, unknown> | null;
  try {
    // A copy, because browsers will not decode shared memory.
    parsed = JSON.parse(new TextDecoder().decode(new Uint8Array(text))) as typeof parsed;
  } catch {
    throw damaged('its tables are not JSON');
  }
  return SECTIONS.map((name) => {
    const rows = parsed?.[name];
    if (Array.isArray(rows) && rows.every((row) => Array.isArray(row) && row.every(Number.isSafeInteger)))
      return rows as number[][];
    throw damaged(`${name} is not a list of rows of integers`);
  });
}

export function unpack(bytes: Uint8Array): Contents {
  if (!(bytes instanceof Uint8Array)) throw wrongType('restore', 'a Uint8Array from snapshot()', bytes);
  if (!MAGIC.startsWith(String.fromCharCode(...bytes.subarray(0, MAGIC.length)))) {
    throw new KernelError('ERR_SNAPSHOT_INVALID', 'these bytes are not a sysvipc-wasm snapshot');
  }
  const truncated = new KernelError('ERR_SNAPSHOT_INVALID', `the snapshot is truncated, at ${bytes.length} bytes`);
  if (bytes.length < HEADER_SIZE) throw truncated;
  const header = viewOf(bytes);
  const version = header.getUint32(VERSION_AT, true);
  if (version > VERSION) {
    throw new KernelError(
      'ERR_SNAPSHOT_VERSION',
      `the snapshot has format version ${version}, newer than this library's ${VERSION}`,
    );
  }
  const pagesAt = HEADER_SIZE + Number(header.getBigUint64(TABLES_LENGTH_AT, true));
  const length = pagesAt + Number(header.getBigUint64(PAGES_LENGTH_AT, true));
  if (bytes.length < length) throw truncated;
  if (version !== VERSION || bytes.length > length || length % BLOCK !== 0)
    throw damaged('its header does not match its contents');
  if (header.getUint32(CHECKSUM_AT, true) !== checksum(bytes)) throw damaged('its checksum is wrong');
  return { tables: parseTables(bytes.subarray(HEADER_SIZE, pagesAt)), pages: bytes.subarray(pagesAt) };
}
