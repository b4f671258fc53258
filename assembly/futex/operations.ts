// futex(2) on the words of attachments. Precondition throughout: the lock is held.

import { sleepersOf } from '../ipc/records';
import { firstFault, touchRange } from '../mm/access';
import { allocateRecord } from '../mm/blocks';
import { isPart } from '../mm/region';
import { AddressSpace, Mapping } from '../mm/space';
import { mappingAt } from '../mm/tree';
import {
  FUTEX_BITSET_MATCH_ANY,
  FUTEX_CLOCK_REALTIME,
  FUTEX_CMD_MASK,
  FUTEX_CMP_REQUEUE,
  FUTEX_PRIVATE_FLAG,
  FUTEX_REQUEUE,
  FUTEX_WAIT,
  FUTEX_WAIT_BITSET,
  FUTEX_WAKE,
  FUTEX_WAKE_BITSET,
  FUTEX_WAKE_OP,
} from '../shared/constants';
import { EAGAIN, EFAULT, EINVAL, ENOMEM, ENOSYS, ETIMEDOUT } from '../shared/errno';
import { Patience, SleepingCall } from '../shared/protocol';
import { Attacher, segmentOf } from '../shm/records';
import { stamp } from '../store/epoch';
import { settle } from '../store/journal';
import { intend, Operation } from '../sync/intent';
import { fallAsleep, willSleep } from '../sync/sleepers';
import { reply } from '../sync/threads';
import { futexRoots, FutexWaiter, holderOf, lineFor, offsetOfWord, privateHolder } from './lines';
import { aimAt, serveWaiters } from './waking';

/** Linux's FUTEX_OP_ and FUTEX_OP_CMP_ numbers. */
enum Change {
  Set,
  Add,
  Or,
  AndNot,
  Xor,
  ShiftsArgument = 8,
}
enum Comparison {
  Equal,
  Unequal,
  Less,
  AtMost,
  Greater,
  AtLeast,
}

// What the latest `findWord` found.
let holder: u64 = 0;
let offset: u64 = 0;

/** The word's offset in the linear memory after touching its page; 0 if it cannot be accessed. */
function touchWord(space: AddressSpace, address: u64, write: bool): usize {
  return firstFault(space, address, address + 4, write) > address ? touchRange(space, address, address + 4, false) : 0;
}

/** Returns 0 or -errno. Only a shared word has to be mapped. */
function findWord(space: AddressSpace, address: u64, op: i32, write: bool): i32 {
  if (address & 3) return -EINVAL;
  holder = privateHolder(space);
  offset = address;
  if (op & FUTEX_PRIVATE_FLAG) return 0;
  if (!touchWord(space, address, write)) return -EFAULT;
  const mapping = changetype<Mapping>(mappingAt(space, address));
  holder = holderOf(mapping);
  offset = offsetOfWord(mapping, address);
  return 0;
}

/** Puts a call in line for the word that was found last. */
function sleepOn(who: Attacher, address: u64, bits: u32, patience: Patience): i32 {
  if (!willSleep(patience)) return -ETIMEDOUT;
  const waiter = allocateRecord<FutexWaiter>();
  if (!waiter) return -ENOMEM;
  const mapping = mappingAt(who.space, address);
  waiter.caller = who;
  waiter.id = mapping && !isPart(mapping.region) ? segmentOf(mapping).id : -1;
  waiter.bits = bits;
  waiter.holder = holder;
  waiter.offset = offset;
  waiter.address = address;
  return fallAsleep(waiter, SleepingCall.futex, lineFor(holder, offset), sleepersOf(who));
}

/** For a word of the process's own memory, which the host has found unchanged. Only a timeout or a signal ends it. */
export function waitAlone(who: Attacher, address: u64, patience: Patience): i32 {
  holder = privateHolder(who.space);
  offset = address;
  return sleepOn(who, address, 0, patience);
}

function wait(who: Attacher, address: u64, value: i32, bits: u32, patience: Patience): i32 {
  const at = touchWord(who.space, address, false);
  if (!at) return -EFAULT;
  stamp(futexRoots());
  atomic.or<u32>(reply, 0);
  return atomic.load<i32>(at) == value ? sleepOn(who, address, bits, patience) : -EAGAIN;
}

/** Applies FUTEX_WAKE_OP's change, and returns the old value. */
function change(at: usize, encoded: i32): i32 {
  const kind = encoded >>> 28;
  const given = (encoded << 8) >> 20;
  const argument = kind & Change.ShiftsArgument ? 1 << given : given;
  const how = kind & ~Change.ShiftsArgument;
  if (how == Change.Set) return atomic.xchg<i32>(at, argument);
  if (how == Change.Add) return atomic.add<i32>(at, argument);
  if (how == Change.Or) return atomic.or<i32>(at, argument);
  return how == Change.AndNot ? atomic.and<i32>(at, ~argument) : atomic.xor<i32>(at, argument);
}

function holds(comparison: Comparison, value: i32, other: i32): bool {
  if (comparison <= Comparison.Unequal) return (value == other) == (comparison == Comparison.Equal);
  if (comparison == Comparison.Less) return value < other;
  if (comparison == Comparison.AtMost) return value <= other;
  return comparison == Comparison.Greater ? value > other : value >= other;
}

/** Returns whether the waiters on the other word are to be woken, or -errno. */
function changeOther(space: AddressSpace, address: u64, encoded: i32): i32 {
  if (((encoded >>> 28) & ~Change.ShiftsArgument) > Change.Xor) return -ENOSYS;
  const at = touchWord(space, address, true);
  if (!at) return -EFAULT;
  const old = change(at, encoded);
  const comparison = (encoded >> 24) & 15;
  return comparison > Comparison.AtLeast ? -ENOSYS : i32(holds(comparison, old, (encoded << 20) >> 20));
}

function compare(space: AddressSpace, address: u64, expected: i32): i32 {
  const at = touchWord(space, address, false);
  if (!at) return -EFAULT;
  return atomic.load<i32>(at) == expected ? 0 : -EAGAIN;
}

/** The operations that have a second word. Precondition: the first has just been found. */
function onTwoWords(
  space: AddressSpace,
  address: u64,
  op: i32,
  count: i32,
  otherCount: i32,
  other: u64,
  third: i32,
): i32 {
  const command = op & FUTEX_CMD_MASK;
  const firstHolder = holder;
  const firstOffset = offset;
  let outcome = findWord(space, other, op, command == FUTEX_WAKE_OP);
  if (!outcome && command == FUTEX_CMP_REQUEUE) outcome = compare(space, address, third);
  if (!outcome && command == FUTEX_WAKE_OP) outcome = changeOther(space, other, third);
  if (outcome < 0) return outcome;
  aimAt(firstHolder, firstOffset, FUTEX_BITSET_MATCH_ANY, command == FUTEX_WAKE_OP ? max(count, 1) : count);
  const job = futexRoots();
  job.otherHolder = holder;
  job.otherOffset = offset;
  if (command != FUTEX_WAKE_OP) job.toMove = otherCount;
  if (outcome) job.toWakeOther = max(otherCount, 1);
  intend(Operation.WakeWord, 0);
  settle(Operation.WakeWord);
  return serveWaiters();
}

/** As in Linux, a wake-up of no waiters wakes one. May return ASLEEP. */
export function operateOnWord(
  who: Attacher,
  address: u64,
  op: i32,
  value: i32,
  otherCount: i32,
  other: u64,
  third: i32,
  patience: Patience,
): i32 {
  const command = op & FUTEX_CMD_MASK;
  const hasBits = command == FUTEX_WAIT_BITSET || command == FUTEX_WAKE_BITSET;
  const requeues = command == FUTEX_REQUEUE || command == FUTEX_CMP_REQUEUE;
  const isKnown = hasBits || requeues || command == FUTEX_WAIT || command == FUTEX_WAKE || command == FUTEX_WAKE_OP;
  if (!isKnown || (op & FUTEX_CLOCK_REALTIME && command != FUTEX_WAIT_BITSET)) return -ENOSYS;
  const bits = hasBits ? third : FUTEX_BITSET_MATCH_ANY;
  if (!bits || (requeues && (value | otherCount) < 0)) return -EINVAL;
  const refusal = findWord(who.space, address, op, false);
  if (refusal) return refusal;
  if (command == FUTEX_WAIT || command == FUTEX_WAIT_BITSET) return wait(who, address, value, bits, patience);
  if (requeues || command == FUTEX_WAKE_OP) return onTwoWords(who.space, address, op, value, otherCount, other, third);
  aimAt(holder, offset, bits, max(value, 1));
  return serveWaiters();
}
