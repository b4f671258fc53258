// The code that replaces a memory instruction:
//
//   (the operands move to spare locals)
//   if (address + offset < 2 GiB) the original instruction
//   else if (it lies in this place's window) the same instruction on the kernel's memory       only on the direct path
//   else the same effect, through an accessor
//
// The direct path has a template for each `Form` and `Role`. An innermost loop has versions that need no tests (loops/).

import { WINDOW_LENGTHS, WINDOW_OFFSETS, WINDOW_STARTS } from '../../../assembly/shared/protocol.js';
import { type Code, constant } from '../../binary/code.js';
import {
  ELSE,
  END,
  I32_ADD,
  I32_CONST,
  I64_ADD,
  I64_CONST,
  I64_EXTEND_I32_U,
  I64_LE_U,
  IF,
  LOCAL_GET,
  LOCAL_SET,
  LOCAL_TEE,
} from '../../binary/opcodes.js';
import {
  call,
  Form,
  getSpare,
  Hole,
  isBelow,
  kindOf,
  Role,
  setSpare,
  Spare,
  SPARE_TYPES,
  windowWord,
} from './holes.js';
import { STAND_INS } from './stand-ins.js';

export const ADDRESS = getSpare(Spare.Address);

export interface Replacement {
  /** Those after the address. Each function below is given the code that fetches them. */
  operands: Code;
  result: number;
  otherwise(...operands: Code[]): Code;
  isPrivate?(...operands: Code[]): Code;
  /** The bytes that it accesses, if it can do so directly, and whether it writes them. */
  size?: number;
  writes?: boolean;
  /** For an instruction whose size is an operand. */
  length?(...operands: Code[]): Code;
  /** In place of `Hole.OnKernel`. */
  onKernel?: Code;
}

/** What an instruction that can reach a segment directly does, unless its size is an operand. */
export interface Shape {
  size: number;
  writes: boolean;
  /** For its operands after the address. */
  spares: Spare[];
  result: number;
}

export interface Forms {
  throughAccessor: Int16Array;
  /** By `Form` and then by `Role`. */
  direct?: Int16Array[][];
  shape?: Shape;
}

/** Turns a call of an accessor into one of its stand-in. */
const FOR_STAND_IN: Record<number, Hole | undefined> = { [Hole.Accessor]: Hole.StandIn, [Hole.Immediate]: Hole.Packed };

/** Whether the record, or `length` bytes, lie in the place's window. It leaves their distance from its start in a spare. */
function fits(length: Code | undefined): Code {
  const address = length ? ADDRESS : [...ADDRESS, Hole.AddToRecord];
  const distance = [...address, ...windowWord(WINDOW_STARTS), I32_ADD, LOCAL_TEE, Hole.Spare, Spare.Distance];
  if (!length) return isBelow(distance, windowWord(WINDOW_LENGTHS), [I64_CONST, Hole.RecordExcess]);
  const [from, size, room] = [distance, length, windowWord(WINDOW_LENGTHS)].map((part) => [...part, I64_EXTEND_I32_U]);
  return [...from, ...size, I64_ADD, ...room, I64_LE_U];
}

export function formsOf(replacement: Replacement): Forms {
  const { operands, result, size, writes = false, length, onKernel = [Hole.OnKernel] } = replacement;
  const spares: number[] = [];
  for (const type of operands) spares.push(SPARE_TYPES.findIndex((t, i) => t === type && i && !spares.includes(i)));
  const fetches = spares.map(getSpare);
  const either = (test: Code, branch: number, then: Code, otherwise: Code): Code => [
    ...[...test, branch, result, ...then],
    ...[ELSE, ...otherwise, END],
  ];
  const saved = [...spares.toReversed(), Spare.Address].flatMap(setSpare);
  const isOwn = [...ADDRESS, ...(replacement.isPrivate?.(...fetches) ?? [Hole.IsPrivate])];
  const own = [...ADDRESS, ...fetches.flat(), Hole.Original];
  const template = (branch: number, attached: Code, ifOwn: Code = []): Int16Array =>
    Int16Array.from([...saved, ...either(isOwn, branch, [...ifOwn, ...own], attached)]);
  const slow = [Hole.ForgetRecords, ...replacement.otherwise(...fetches)];
  const throughAccessor = template(Hole.LikelyIf, slow);
  if (!size) return { throughAccessor };

  const newSlot = [Hole.NewSlot, kindOf(size, writes)];
  const refilling = [...slow, ...ADDRESS, ...(length ? [] : [Hole.AddOffset]), I32_CONST, Hole.Slot, ...call('refill')];
  const hasStandIn = slow[slow.indexOf(Hole.Accessor) + 1] < STAND_INS.length;
  const miss = hasStandIn ? slow.map((part) => FOR_STAND_IN[part] ?? part) : refilling;
  const direct = (test: Code, offset: Code, otherwise: Code): Code => [
    ...newSlot,
    ...either(test, Hole.LikelyIf, [...offset, ...fetches.flat(), ...onKernel], otherwise),
  ];
  const offset = [...getSpare(Spare.Distance), ...windowWord(WINDOW_OFFSETS), I32_ADD];
  const record = [LOCAL_GET, Hole.RecordLocal];
  const alone = direct(fits(length?.(...fetches)), offset, miss);
  // A stand-in would find the access in the window, and so never widen that for the rest of the record.
  const first = direct(fits(undefined), [...offset, LOCAL_TEE, Hole.RecordLocal], refilling);
  const later = direct(record, record, miss);
  const roles = (branch: number): Int16Array[] =>
    Object.assign([], {
      [Role.Alone]: template(branch, alone),
      [Role.First]: template(branch, first, [...constant(0), LOCAL_SET, Hole.RecordLocal]),
      [Role.Later]: template(branch, later),
    });
  return {
    throughAccessor,
    direct: Object.assign([], {
      [Form.Compact]: [template(Hole.LikelyIf, hasStandIn ? [...newSlot, ...miss] : alone)],
      [Form.Own]: roles(Hole.LikelyIf),
      [Form.Any]: roles(IF),
    }),
    shape: length ? undefined : { size, writes, spares, result },
  };
}
