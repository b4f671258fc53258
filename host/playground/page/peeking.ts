// What is shared, as the kernel shows it to someone who only looks (assembly/calls/peek.ts).

import { counted } from './dom.js';
import { rowsOf } from '../../module/link.js';
import { TWO_32 } from '../../common/arguments.js';
import { Parcel } from '../../module/parcel.js';
import { decodeText, printable } from '../../common/text.js';
import type { Process } from '../../kernel/process.js';
import { Origin } from '../../../assembly/shared/protocol.js';
import { type ObjectStatus, STATUS_COLUMNS, statusFrom } from '../../kernel/object-status.js';

export interface SharedObject extends ObjectStatus {
  /** What the page calls it. */
  title: string;
  /** For `shmUnlink`, while it has one. */
  name?: Uint8Array;
  isSemaphore: boolean;
}

const SEMAPHORE_PREFIX = 'sem.';
const [MOST_MESSAGES, LONGEST_TEXT] = [20, 60];

function titleOf(origin: Origin, inode: number, name: string): string {
  if (origin === Origin.Anonymous) return `mapping ${inode}`;
  if (origin === Origin.Memfd) return `memfd ${name} (${inode})`;
  return origin === Origin.Named ? `/${name}` : `/${name} (${inode}, removed)`;
}

export function objectsIn({ handle: { link, task, serial } }: Process): SharedObject[] {
  const numbers = link.exchange(() => link.exports.peekObjects(task, serial));
  const objects: SharedObject[] = [];
  for (let at = 0; at < numbers.length;) {
    const [origin, status] = [numbers[at], statusFrom(numbers.slice(at + 1, (at += 1 + STATUS_COLUMNS)))];
    const name = Uint8Array.from(numbers.slice(at + 1, (at += 1 + numbers[at])));
    const text = printable(decodeText(name));
    objects.push({
      ...status,
      title: titleOf(origin, status.st_ino, text),
      name: origin === Origin.Named ? name : undefined,
      isSemaphore: origin <= Origin.Unlinked && text.startsWith(SEMAPHORE_PREFIX),
    });
  }
  return objects;
}

/** Of a segment by its id, or else of an object by its inode. */
export type Place = { shmid: number } | { inode: number };

export function bytesOf(
  { handle: { link, task, serial } }: Process,
  place: Place,
  position: number,
  length: number,
): Uint8Array {
  const { bytes } = (link.channels.target = new Parcel(new Uint8Array(length)));
  if ('inode' in place) return bytes.subarray(0, link.exports.peekObject(place.inode, position, length));
  return bytes.subarray(
    0,
    position < TWO_32 ? link.exports.peekSegment(task, serial, place.shmid, position, length) : 0,
  );
}

/** A line for each of a queue's first messages. */
export function messagesIn({ handle: { link, task, serial } }: Process, id: number): string[] {
  const numbers = link.exchange(() => link.exports.peekMessages(task, serial, id, MOST_MESSAGES, LONGEST_TEXT));
  return rowsOf(numbers, 2 + LONGEST_TEXT).map(([type, length, ...bytes]) => {
    const text = printable(decodeText(Uint8Array.from(bytes.slice(0, length))).replace(/\0+$/, ''));
    return `type ${type}, ${counted(length, 'byte')}: "${text}"${length > LONGEST_TEXT ? '…' : ''}`;
  });
}
