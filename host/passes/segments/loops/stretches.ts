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
// nothing. A group without a stride is tested in each turn, and if that fails the careful version takes over (resumption.ts).
//
// Another thread may take a window away during a stretch. The kernel keeps those pages from any new owner until this
// thread's next lookup, which is the careful turn that follows.

import { Reader } from '../../../binary/bytes.js';
import { SAVED_TYPES } from '../../../binary/effects.js';
import { shiftLabels } from '../../../binary/labels.js';
import {
  BLOCK,
  BR,
  BR_IF,
  CALL,
  I32_ADD,
  I32_AND,
  I32_EQZ,
  I32_GE_S,
  I32_LT_S,
  I32_OR,
  I32_SHL,
  I32_XOR,
  IF,
  LOOP,
  UNREACHABLE,
} from '../../../binary/opcodes.js';
import { FastAccesses, Version } from './accesses.js';
import { Emitter, type Label, LocalPool } from './emitter.js';
import { type Group, groupsOf } from './groups.js';
import { type Placed, planGroup } from './plan.js';
import type { Access, Branch, Piece, Turn } from './reading.js';
import { Resumption } from './resumption.js';
import { cannotCross, SMALL } from './gaps.js';
import { isSearch } from './searches.js';
import { isConstant, type Sum } from './sums.js';

/** A stretch runs at most this many bytes of code, which takes well under a millisecond unless every turn misses the cache. */
const BYTES_IN_A_STRETCH = 1 << 18;
const MOST_CAREFUL_TURNS = 63;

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

class Versions {
  readonly #groups: Placed[];
  readonly #pieces: Resumption;
  readonly #count: number;
  /** How many careful turns follow the next failure. It doubles with each, and is 0 again after a whole stretch. */
  readonly #patience: number;
  #done: Label = 0;
  #afresh: Label = 0;
  #again: Label = 0;
  #missed: Label = 0;

  constructor(
    private readonly turn: Turn,
    groups: Group[],
    private readonly code: Emitter,
    private readonly around: Surroundings,
  ) {
    const { pool } = around;
    [this.#count, this.#patience] = [pool.take(), pool.take()];
    this.#groups = groups.map((group) => {
      const [at, pointer, start, length, offset] = [pool.take(), pool.take(), pool.take(), pool.take(), pool.take()];
      const [slot, seemsOwn] = [around.nextSlots() + Number(group.writes), around.seemsOwn(group.low)];
      return Object.assign(group, { slot, seemsOwn, at, pointer, start, length, offset });
    });
    this.#pieces = new Resumption(turn, groups, code, pool, around.typeOf);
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
    shiftLabels(opcode, labels, output, (label) =>
      label < depth ? label : label + open - 1 - (label === depth ? loop : 0),
    );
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
    const accesses = new FastAccesses(version, this.#groups, code, this.around.bytes, (access) => {
      this.#pieces.undo(access);
      code.branch(BR, this.#missed);
    });
    const loop = code.open(LOOP, turn.type);
    if (version === Version.Own) {
      const crossing = this.#groups.filter((group) => group.stride && !cannotCross(group));
      if (crossing.length > 0) this.#anyAttached(crossing).number(0).op(I32_LT_S).branch(BR_IF, this.#again);
    } else {
      code.get(this.#count).plus(-1).tee(this.#count).op(I32_EQZ).branch(BR_IF, this.#afresh);
      for (const { stride, pointer, length, seemsOwn } of this.#groups) {
        if (!stride || (seemsOwn && version === Version.Attached)) continue;
        (isConstant(stride) ? code.number(stride.constant) : code.get(length)).get(pointer).op(I32_ADD).set(pointer);
      }
    }
    this.#pieces.save(turn.start);
    this.#body(
      loop,
      (access) => accesses.write(access),
      ({ start }) => this.#pieces.save(start),
    );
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
    const [{ code }, count] = [this, this.#count];
    const loop = code.open(LOOP, this.turn.type);
    code.get(count).plus(-1).tee(count).number(0).op(I32_LT_S).branch(BR_IF, this.#again);
    this.#pieces.dispatch();
    this.#body(loop, this.around.writeCareful, ({ start }) => this.#pieces.land(start));
  }

  /**
   * An address is mostly a pointer plus an index. A pointer that is loaded mostly leads to the kind of memory that it was
   * loaded from. A wrong guess costs several calls, each time that the loop begins.
   */
  #guess({ low, at, seemsOwn }: Placed, previous: Placed | undefined): void {
    const { code } = this;
    const pointers = seemsOwn ? [] : low.terms.filter((_, i) => i % 2 === 0 && low.terms[i + 1] === 1);
    code.number(0);
    for (const name of pointers) if (name >= 0) code.get(name).op(I32_OR);
    if (previous && pointers.some((name) => name < 0))
      (previous.stride ? code.sum(previous.low) : code.get(previous.at)).op(I32_OR);
    code.set(at);
  }

  write(): void {
    const [{ code, turn }, groups] = [this, this.#groups];
    this.#done = code.open(BLOCK, turn.type);
    groups.forEach((group, i) => group.stride || this.#guess(group, groups[i - 1]));
    this.#pieces.reset();
    this.#afresh = code.open(LOOP);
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

/** As `strlen` is. Its plan is short, and it may go on for long. */
function isScan([{ stride, writes }, ...others]: Group[]): boolean {
  return others.length === 0 && !writes && stride !== undefined && isConstant(stride);
}

/** Returns false, with nothing written, if the loop has to stay as it is. */
export function writeInStretches(turn: Turn, code: Emitter, around: Surroundings): boolean {
  const groups = groupsOf(turn);
  if (!groups?.length) return false;
  if (!isScan(groups) && isSearch(turn, around.bytes)) return false;
  const canBeCopied = ({ stride, members: [{ piece, undone }] }: Group): boolean =>
    stride !== undefined || piece.sets.slice(0, undone).every((local) => SAVED_TYPES.includes(around.typeOf(local)));
  if (!groups.every(canBeCopied)) return false;
  around.pool.releaseAll();
  new Versions(turn, groups, code, around).write();
  return true;
}
