// What an innermost loop that calls nothing is replaced with on the direct path. It runs in stretches of turns, and the
// addresses that move by a fixed stride are tested once, ahead of each stretch:
//
//   again:
//     if every group is in the program's own memory:   the loop as it was
//     find the windows, and count the turns that stay inside them (plan.ts)
//     if all but the stack and static data are in segments:   so many turns on the kernel's memory, then again
//     else:   so many turns, where each access picks its memory by a flag, then again
//   when a group is outside its window:
//     move the windows;   a few careful turns, in which each access is tested as anywhere else;   again
//
// So whatever faults or touches a new page does it in a careful turn, at the same access as ever. The other versions call
// nothing. A group without a stride is tested in each turn. If that fails, the locals are put back to what they were at
// the start of that piece of the turn, and the careful version takes over from there.
//
// Another thread may take a window away during a stretch. The kernel keeps those pages from any new owner until this
// thread's next call, which is the careful turn that follows.

import { WASM_PAGE_SIZE } from '../../../../assembly/shared/protocol.js';
import { Reader } from '../../../binary/bytes.js';
import { Decoder } from '../../../binary/decoder.js';
import { SAVED_TYPES } from '../../../binary/effects.js';
import {
  BLOCK,
  BR,
  BR_IF,
  BR_TABLE,
  CALL,
  ELSE,
  HAS_MEMORY_INDEX,
  I32_ADD,
  I32_AND,
  I32_EQZ,
  I32_GE_S,
  I32_LT_S,
  I32_LT_U,
  I32_OR,
  I32_SHL,
  I32_XOR,
  IF,
  LOOP,
  UNREACHABLE,
} from '../../../binary/opcodes.js';
import { OWN_END } from '../contract.js';
import { KERNEL_MEMORY, Spare } from '../holes.js';
import { Emitter, type Label, LocalPool } from './emitter.js';
import { type Group, groupsOf } from './groups.js';
import { type Placed, planGroup } from './plan.js';
import type { Access, Branch, Piece, Turn } from './reading.js';
import { factorOf, isConstant, type Sum } from './sums.js';

/** A stretch runs at most this many bytes of code, which takes well under a millisecond unless every turn misses the cache. */
const BYTES_IN_A_STRETCH = 1 << 18;
const MOST_CAREFUL_TURNS = 63;
/** The gap between own memory and the attachments is at least twice this, on either side. */
const SMALL = 4096;

enum Version {
  Own,
  Attached,
  Mixed,
}

/** What the rewriter knows of the function. */
export interface Surroundings {
  bytes: Uint8Array;
  pool: LocalPool;
  refill: number;
  /** The first of the next pair of slots. */
  nextSlots(): number;
  typeOf(local: number): number;
  seemsOwn(address: Sum): boolean;
  /** Writes an access in a form that is right for any address. */
  writeCareful(access: Access): void;
}

/** Then the loop faults in the gap beside own memory before the group can get as far as an attachment. */
function cannotCross({ stride, members, extent }: Group): boolean {
  if (!stride || !isConstant(stride)) return false;
  const { constant } = stride;
  return (
    constant === 0 ||
    (Math.abs(constant) <= SMALL && (constant > 0 || extent <= SMALL) && members.some(({ isSure }) => isSure))
  );
}

class Versions {
  readonly #groups: Placed[];
  readonly #groupOf = new Map<Access, Placed>();
  /** For each piece with a test, its number among those that a miss can resume, and the copies of the locals that it sets. */
  readonly #resumable = new Map<Piece, { number: number; copies: number[] }>();
  readonly #count: number;
  readonly #patience: number;
  readonly #resume: number;
  #done: Label = 0;
  #again: Label = 0;
  #missed: Label = 0;

  constructor(
    private readonly turn: Turn,
    groups: Group[],
    private readonly code: Emitter,
    private readonly around: Surroundings,
  ) {
    const { pool } = around;
    [this.#count, this.#patience, this.#resume] = [pool.take(), pool.take(), pool.take()];
    this.#groups = groups.map(({ low, extent, writes, members, stride }) => ({
      ...{
        low,
        extent,
        writes,
        members,
        stride,
        slot: around.nextSlots() + Number(writes),
        seemsOwn: around.seemsOwn(low),
      },
      ...{ at: pool.take(), pointer: pool.take(), start: pool.take(), length: pool.take(), offset: pool.take() },
    }));
    for (const group of this.#groups) {
      for (const member of group.members) this.#groupOf.set(member, group);
      if (!group.stride) this.#makeResumable(group.members[0]);
    }
  }

  #makeResumable({ piece, undone }: Access): void {
    const entry = this.#resumable.get(piece) ?? {
      number: this.#laterPieces + Number(piece.start > this.turn.start),
      copies: [],
    };
    this.#resumable.set(piece, entry);
    while (entry.copies.length < undone)
      entry.copies.push(this.around.pool.take(this.around.typeOf(piece.sets[entry.copies.length])));
  }

  /** How many pieces after the first can be resumed. */
  get #laterPieces(): number {
    return [...this.#resumable.keys()].filter(({ start }) => start > this.turn.start).length;
  }

  /** Copies the body into the loop that is open, with its labels moved past the added blocks. */
  #body(loop: Label, onAccess: (access: Access) => void, onPiece: (piece: Piece) => void): void {
    const { code, turn, around } = this;
    const { bytes } = around;
    let copied = turn.start;
    for (const step of turn.steps) {
      code.output.copy(bytes, copied, step.start);
      copied = step.end;
      if (step.kind === 'piece') onPiece(step);
      else if (step.kind === 'branch') this.#labels(step, loop);
      else {
        code.depth += step.depth;
        onAccess(step);
        code.depth -= step.depth;
      }
    }
    code.output.copy(bytes, copied, turn.end);
    code.close().branch(BR, this.#done);
  }

  #labels({ start, opcode, depth }: Branch, loop: Label): void {
    const [{ output, depth: open }, labels] = [this.code, new Reader(this.around.bytes, start)];
    const count = opcode === BR_TABLE ? labels.u32() : 0;
    if (opcode === BR_TABLE) output.u32(count);
    for (let i = 0; i <= count; i++) {
      const label = labels.u32();
      output.u32(label < depth ? label : label + open - 1 - (label === depth ? loop : 0));
    }
  }

  /** Leaves for the careful version unless the value on the stack is true. */
  #require(group: Placed, { piece, undone, address, offset }: Access): void {
    const { code } = this;
    const { number, copies } = this.#resumable.get(piece) as { number: number; copies: number[] };
    code.likely();
    code
      .op(ELSE)
      .get(code.expander.spareLocal(Spare.Address))
      .plus(group.low.constant - address.constant + offset)
      .set(group.at);
    for (let i = 0; i < undone; i++) code.get(copies[i]).set(piece.sets[i]);
    if (number > 0) code.number(number).set(this.#resume);
    code.branch(BR, this.#missed).close();
  }

  /** For a group without a stride, at its first member. */
  #test(version: Version, group: Placed, access: Access): void {
    const { code } = this;
    code.get(code.expander.spareLocal(Spare.Address));
    if (version === Version.Own || (version === Version.Attached && group.seemsOwn)) {
      const below = (group.low.constant - access.address.constant + access.offset) | 0;
      const isNear = below >= 0 && below + group.extent <= WASM_PAGE_SIZE;
      code
        .plus(isNear ? 0 : below)
        .number(OWN_END)
        .op(I32_LT_U);
      return this.#require(group, access);
    }
    code.get(group.start).op(I32_ADD).tee(group.pointer).get(group.length).op(I32_LT_U);
    this.#require(group, access);
    code.get(group.pointer).get(group.offset).op(I32_ADD).set(group.pointer);
  }

  /** The same instruction on the kernel's memory. */
  #onKernel(group: Placed, { start, end, address, offset, shape }: Access): void {
    const [{ code }, input, decoder] = [this, new Reader(this.around.bytes, start, end), new Decoder()];
    const { expander, output } = code;
    decoder.next(input);
    let displacement = (address.constant - group.low.constant) | 0;
    if (address.spread === 0 || (!group.stride && group.members[0].start === start)) code.get(group.pointer);
    else {
      // Only the program knows the index.
      code.get(expander.spareLocal(Spare.Address)).plus(offset);
      if (group.stride) code.get(group.offset).op(I32_ADD);
      else
        code
          .plus(group.members[0].address.constant - group.members[0].offset - group.low.constant)
          .get(group.start)
          .op(I32_ADD)
          .get(group.offset)
          .op(I32_ADD);
      displacement = 0;
    }
    for (const spare of shape.spares) code.get(expander.spareLocal(spare));
    output
      .copy(input.bytes, start, decoder.immediatesAt)
      .u32(decoder.alignment | HAS_MEMORY_INDEX)
      .byte(KERNEL_MEMORY)
      .u32(displacement);
    if (decoder.lane >= 0) output.byte(decoder.lane);
  }

  #access(version: Version, access: Access): void {
    const [{ code }, group] = [this, this.#groupOf.get(access)];
    const { expander, output } = code;
    const { spares, result } = access.shape;
    const original = (): void => void output.copy(this.around.bytes, access.start, access.end);
    if (!group) return original();
    const isOwn = version === Version.Own || (version === Version.Attached && group.seemsOwn);
    const tests = !group.stride && group.members[0] === access;
    if (isOwn && !tests) return original();

    for (let i = spares.length - 1; i >= 0; i--) code.set(expander.spareLocal(spares[i]));
    code.set(expander.spareLocal(Spare.Address));
    if (tests) this.#test(version, group, access);
    if (version === Version.Mixed) code.get(group.at).number(0).op(I32_LT_S).open(IF, result);
    if (!isOwn) this.#onKernel(group, access);
    if (version === Version.Mixed) code.op(ELSE);
    if (isOwn || version === Version.Mixed) {
      code.get(expander.spareLocal(Spare.Address));
      for (const spare of spares) code.get(expander.spareLocal(spare));
      original();
    }
    if (version === Version.Mixed) code.close();
  }

  /** Leaves a negative number unless each of the groups is in own memory. */
  #anyAttached(groups: Placed[]): Emitter {
    const { code } = this;
    code.number(0);
    for (const { stride, low, extent, at } of groups) {
      (stride ? code.sum(low, extent - 1) : code.get(at)).op(I32_OR);
      if (stride && extent > SMALL) code.sum(low).op(I32_OR);
    }
    return code;
  }

  #fastLoop(version: Version): void {
    const { code, turn } = this;
    const save = (piece: Piece): void =>
      this.#resumable.get(piece)?.copies.forEach((copy, i) => code.get(piece.sets[i]).set(copy));
    const loop = code.open(LOOP, turn.type);
    if (version === Version.Own) {
      const crossing = this.#groups.filter((group) => group.stride && !cannotCross(group));
      if (crossing.length > 0) this.#anyAttached(crossing).number(0).op(I32_LT_S).branch(BR_IF, this.#again);
    } else {
      code
        .get(this.#count)
        .plus(-1)
        .tee(this.#count)
        .op(I32_EQZ)
        .branch(BR_IF, this.#again - 1);
      for (const { stride, pointer, length, seemsOwn } of this.#groups) {
        if (!stride || (seemsOwn && version === Version.Attached)) continue;
        (isConstant(stride) ? code.get(pointer).plus(stride.constant) : code.get(pointer).get(length).op(I32_ADD)).set(
          pointer,
        );
      }
    }
    for (const piece of this.#resumable.keys()) if (piece.start === turn.start) save(piece);
    this.#body(loop, (access) => this.#access(version, access), save);
  }

  #stretch(version: Version, failed: Label): void {
    const { code, turn } = this;
    code.number(Math.ceil(BYTES_IN_A_STRETCH / (turn.end - turn.start))).set(this.#count);
    for (const group of this.#groups)
      planGroup(
        code,
        group,
        this.#count,
        failed,
        version === Version.Mixed ? undefined : group.seemsOwn ? 'own' : 'attached',
      );
    // One for the first turn, and one since a turn counts before it starts.
    code.get(this.#count).plus(2).set(this.#count);
    this.#fastLoop(version);
  }

  #carefulLoop(): void {
    const [{ code }, count, later] = [this, this.#count, this.#laterPieces];
    const loop = code.open(LOOP, this.turn.type);
    code.get(count).plus(-1).tee(count).number(0).op(I32_LT_S).branch(BR_IF, this.#again);
    if (later > 0) {
      for (let i = 0; i <= later; i++) code.open(BLOCK);
      code.get(this.#resume).number(0).set(this.#resume).with(BR_TABLE, later);
      for (let i = 0; i <= later; i++) code.output.u32(i);
      code.close();
    }
    this.#body(loop, this.around.writeCareful, (piece) => this.#resumable.has(piece) && code.close());
  }

  /** An address is mostly a pointer in a local plus an index. A pointer that is loaded mostly leads to its own kind of memory. */
  #guess({ low, at, seemsOwn }: Placed, previous: Placed | undefined): void {
    const hasPointer = low.terms.some((name, i) => i % 2 === 0 && name >= 0 && factorOf(low, name) === 1);
    if (hasPointer || seemsOwn || !previous) this.code.sum(low).set(at);
    else (previous.stride ? this.code.sum(previous.low) : this.code.get(previous.at)).set(at);
  }

  write(): void {
    const [{ code, turn }, groups] = [this, this.#groups];
    this.#done = code.open(BLOCK, turn.type);
    groups.forEach((group, i) => group.stride || this.#guess(group, groups[i - 1]));
    if (this.#laterPieces > 0) code.number(0).set(this.#resume);
    code.open(LOOP);
    code.number(0).set(this.#patience);
    this.#again = code.open(LOOP);
    const failed = code.open(BLOCK);
    this.#missed = code.open(BLOCK);
    this.#anyAttached(groups).number(0).op(I32_GE_S).open(IF);
    this.#fastLoop(Version.Own);
    code.close();

    for (const { stride, low, at } of groups) if (stride) code.sum(low).set(at);
    code.number(-1);
    for (const { at, seemsOwn } of groups) (seemsOwn ? code.get(at).number(-1).op(I32_XOR) : code.get(at)).op(I32_AND);
    const canMix = groups.length > 1 || groups[0].seemsOwn;
    code.number(0).op(I32_LT_S).open(IF);
    this.#stretch(Version.Attached, failed);
    code.close();
    if (canMix) this.#stretch(Version.Mixed, failed);
    else code.branch(BR, failed);
    // The rest of a turn that missed has to be made.
    code.close().get(this.#patience).number(1).op(I32_OR).set(this.#patience).close();

    for (const { at, slot } of groups) code.get(at).number(slot).with(CALL, this.around.refill);
    code.get(this.#patience).tee(this.#count).number(1).op(I32_SHL).number(1).op(I32_OR);
    code.number(MOST_CAREFUL_TURNS).op(I32_AND).set(this.#patience);
    this.#carefulLoop();
    code.close().close().op(UNREACHABLE).close();
  }
}

/** Returns false, with nothing written, if the loop has to stay as it is. */
export function writeInStretches(turn: Turn, code: Emitter, around: Surroundings): boolean {
  const groups = groupsOf(turn);
  if (!groups?.length) return false;
  const canBeCopied = ({ stride, members: [{ piece, undone }] }: Group): boolean =>
    stride !== undefined || piece.sets.slice(0, undone).every((local) => SAVED_TYPES.includes(around.typeOf(local)));
  if (!groups.every(canBeCopied)) return false;
  around.pool.releaseAll();
  new Versions(turn, groups, code, around).write();
  return true;
}
