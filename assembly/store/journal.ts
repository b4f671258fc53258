// The undo journal. Every change under the lock goes through `edit` or `put` first.
//
//   JOURNAL_AT                                          length
//   | old bytes, padded to 16 | address | size | ... next entry |

import { stamp, Versioned } from './epoch';
import { addressOf, invariant, JOURNAL_AT, JOURNAL_HEAD_AT, JOURNAL_SIZE } from './layout';

/** Both fields change in one store. */
@unmanaged
class JournalHead {
  length: u32;
  /** The `Operation` to finish after a rollback; 0 until the call sets a checkpoint. */
  unfinished: u32;
}

const TRAILER_SIZE: u32 = 8;
/** No step between two checkpoints needs the rest. The debug build takes every checkpoint, to exercise them. */
const CHECKPOINT_LENGTH: u32 = ASC_NO_ASSERT ? JOURNAL_SIZE / 4 : 0;

/** @inline */
export function journal(): JournalHead {
  return changetype<JournalHead>(JOURNAL_HEAD_AT);
}

/** `size` is a constant of at most 128, so the copy unrolls. @inline */
function save(at: usize, size: u32): void {
  const end = journal().length + ((size + 15) & ~15);
  const entry = <usize>journal().length;
  invariant(size <= 128 && end + TRAILER_SIZE <= JOURNAL_SIZE);
  if (size <= 4) store<u32>(entry, load<u32>(at), JOURNAL_AT);
  else if (size <= 8) store<u64>(entry, load<u64>(at), JOURNAL_AT);
  else v128.store(entry, v128.load(at), JOURNAL_AT);
  if (size > 16) v128.store(entry, v128.load(at, 16), JOURNAL_AT + 16);
  if (size > 32) v128.store(entry, v128.load(at, 32), JOURNAL_AT + 32);
  if (size > 48) v128.store(entry, v128.load(at, 48), JOURNAL_AT + 48);
  if (size > 64) v128.store(entry, v128.load(at, 64), JOURNAL_AT + 64);
  if (size > 80) v128.store(entry, v128.load(at, 80), JOURNAL_AT + 80);
  if (size > 96) v128.store(entry, v128.load(at, 96), JOURNAL_AT + 96);
  if (size > 112) v128.store(entry, v128.load(at, 112), JOURNAL_AT + 112);
  store<u32>(end, at, JOURNAL_AT);
  store<u32>(end, size, JOURNAL_AT + 4);
  journal().length = end + TRAILER_SIZE;
}

/** Opens a record for plain assignments until the next checkpoint or the commit. @inline */
export function edit<T>(record: T): NonNullable<T> {
  if (record instanceof Versioned) {
    save(addressOf(record) + offsetof<Versioned>(), offsetof<T>() - offsetof<Versioned>());
    stamp(changetype<Versioned>(record));
  } else {
    save(addressOf(record), offsetof<T>());
  }
  return changetype<NonNullable<T>>(record);
}

/** Changes one word. @inline */
export function put<T>(at: usize, value: T): void {
  save(at, sizeof<T>());
  store<T>(at, value);
}

/** Changes one 32-bit field that readers do not look at, so that they never retry for it. @inline */
export function putField<T, V>(record: T, offset: usize, value: V): void {
  put<usize>(addressOf(record) + offset, changetype<usize>(value));
}

/** Keeps all changes so far. From here on, recovery finishes `operation` instead of undoing the call. @inline */
export function settle(operation: u32): void {
  store<u64>(JOURNAL_HEAD_AT, (<u64>operation) << 32);
}

/** @inline */
export function journalIsLong(): bool {
  return journal().length > CHECKPOINT_LENGTH;
}

/** Undoes everything since the journal had `length`, or all of it. Safe to repeat if the thread doing it dies too. */
export function rollBack(length: u32 = 0): void {
  while (journal().length > length) {
    const trailer = journal().length - TRAILER_SIZE;
    const size = load<u32>(trailer, JOURNAL_AT + 4);
    const entry = trailer - ((size + 15) & ~15);
    const at = load<u32>(trailer, JOURNAL_AT);
    // Whole words, because a reader must never see half of a pointer.
    for (let i: u32 = 0; i < size; i += 4) store<u32>(at + i, load<u32>(entry + i, JOURNAL_AT));
    journal().length = entry;
  }
}
