// Calls a function of Emscripten's C library with copies of the arguments that lie in attachments.

import { viewOf } from '../common/bytes.js';
import { IOVEC_SIZE } from '../load/buffers.js';
import { WASI_ERRNO } from '../load/errno.js';
import { Space } from '../load/space.js';
import { type Argument, unsigned, withCopies, wordAt } from '../load/staging.js';
import { ATTACHMENTS_START } from '../passes/segments/contract.js';

const ELEMENT_SIZES: Record<string, number | undefined> = { polls: 8, events: 16 };
/** The largest struct of fcntl and ioctl. */
const LARGEST_CONTROL = 64;
/** The size of a `struct msghdr`, and the offsets of its fields. */
const HEADER = { size: 28, name: 0, nameLength: 4, list: 8, count: 12 };
const MOST_BUFFERS = 1024;

class BadAddress extends Error {}

interface Copy {
  address: number;
  bytes: Uint8Array;
  /** What `bytes` were before the call, if it may change them. */
  before?: Uint8Array;
  /** The pointers in it that have copies of their own, by their offsets. */
  inner: Map<number, Copy>;
}

/** A size may be more than the call will use, so it only has to be within reach if it is `exact`. */
function copyOf(space: Space, address: number, size: number, writes: boolean, exact: boolean): Copy {
  const length = space.reach(address, size, writes);
  if (length < (exact ? size : 1)) throw new BadAddress();
  const bytes = new Uint8Array(size);
  bytes.set(space.read(address, length));
  return { address, bytes, before: writes ? bytes.slice() : undefined, inner: new Map() };
}

function follow(space: Space, outer: Copy, offset: number, size: number, writes: boolean, exact: boolean): void {
  const address = wordAt(outer.bytes, offset);
  if (space.isAttached(address)) outer.inner.set(offset, copyOf(space, address, size, writes, exact));
}

function copyOfMessage(space: Space, address: number, writes: boolean): Copy {
  const header = copyOf(space, address, HEADER.size, writes, true);
  const word = (offset: number): number => wordAt(header.bytes, offset);
  if (word(HEADER.count) > MOST_BUFFERS) throw new BadAddress();
  const list = copyOf(space, word(HEADER.list), IOVEC_SIZE * word(HEADER.count), false, true);
  for (let at = 0; at < list.bytes.length; at += IOVEC_SIZE)
    follow(space, list, at, wordAt(list.bytes, at + 4), writes, true);
  follow(space, header, HEADER.name, word(HEADER.nameLength), writes, true);
  header.inner.set(HEADER.list, list);
  return header;
}

/** `word` is from a signature, and `next` is the argument after this one. */
function copyOfArgument(space: Space, word: string, address: number, next: number): Copy | undefined {
  if (word === '-' || address === 0) return undefined;
  if (word === 'message' || word === 'reply') return copyOfMessage(space, address, word === 'reply');
  if (word === 'more') {
    const first = copyOf(space, address, 4, false, false);
    follow(space, first, 0, LARGEST_CONTROL, space.reach(wordAt(first.bytes, 0), 1, true) > 0, false);
    return first.inner.size > 0 ? first : undefined;
  }
  if (address < ATTACHMENTS_START) return undefined;
  if (word === 'text') return copyOf(space, address, space.stringLength(address) ?? ATTACHMENTS_START, false, true);
  const element = ELEMENT_SIZES[word];
  if (element) return copyOf(space, address, element * next, true, true);
  if (word === 'bytes' || word === 'room') return copyOf(space, address, next, word === 'room', true);
  return copyOf(space, address, Number(word.replace(/\D+/, '')), word.startsWith('out'), false);
}

const withInner = (copy: Copy): Copy[] => [copy, ...[...copy.inner.values()].flatMap(withInner)];

/** Only what the call changed goes back, since the bytes around that may be another process's to change. */
function writeBack(space: Space, { address, bytes, before, inner }: Copy): void {
  if (!before) return;
  for (const offset of inner.keys()) bytes.set(before.subarray(offset, offset + 4), offset);
  const first = bytes.findIndex((byte, i) => byte !== before[i]);
  const end = bytes.findLastIndex((byte, i) => byte !== before[i]) + 1;
  if (first < 0) return;
  if (space.reach(address, end, true) < end) throw new BadAddress();
  space.write(address + first, bytes.subarray(first, end));
}

export type LibraryCall = (...args: Argument[]) => Argument;

/** Returns the call's result, or else the errno for which it could not be made. */
export function callWithCopies(
  space: Space,
  words: string[],
  returnsPointer: boolean,
  call: LibraryCall,
  args: Argument[],
): { result: Argument } | number {
  try {
    const outer = words.map((word, i) =>
      copyOfArgument(space, word, unsigned(args[i] ?? 0), unsigned(args[i + 1] ?? 0)),
    );
    const copies = outer.flatMap((copy) => (copy ? withInner(copy) : []));
    const outcome = withCopies(
      space,
      copies.map(({ bytes }) => bytes),
      (addresses) => {
        const placeOf = (copy: Copy): number => addresses[copies.indexOf(copy)];
        for (const copy of copies)
          for (const [offset, inner] of copy.inner)
            viewOf(space.own(placeOf(copy) + offset + 4)).setUint32(placeOf(copy) + offset, placeOf(inner), true);
        const result = call(...args.map((arg, i) => (outer[i] ? placeOf(outer[i]) : arg)));
        const into = copies.find(
          (copy) => returnsPointer && result >= placeOf(copy) && result <= placeOf(copy) + copy.bytes.length,
        );
        return { result: into ? into.address + Number(result) - placeOf(into) : result };
      },
    );
    if (outcome) for (const copy of copies) writeBack(space, copy);
    return outcome ?? WASI_ERRNO.ENOMEM;
  } catch (error) {
    if (error instanceof BadAddress) return WASI_ERRNO.EFAULT;
    throw error;
  }
}
