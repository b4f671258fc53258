// What an access becomes in the versions of a loop that call nothing.

import { WASM_PAGE_SIZE } from '../../../../assembly/shared/protocol.js';
import { Reader } from '../../../binary/bytes.js';
import { Decoder } from '../../../binary/decoder.js';
import { ELSE, HAS_MEMORY_INDEX, I32_ADD, I32_LT_S, I32_LT_U, IF } from '../../../binary/opcodes.js';
import { OWN_END } from '../contract.js';
import { KERNEL_MEMORY, Spare } from '../holes.js';
import { Emitter } from './emitter.js';
import { toLowest } from './groups.js';
import type { Placed } from './plan.js';
import type { Access } from './reading.js';

/** Where its groups lie: all in own memory, all in segments but for those that seem to be its own, or anywhere. */
export enum Version {
  Own,
  Attached,
  Mixed,
}

const decoder = new Decoder();

export class FastAccesses {
  /** `onMiss` writes the code that leaves the loop. */
  constructor(
    private readonly version: Version,
    private readonly groups: Placed[],
    private readonly code: Emitter,
    private readonly bytes: Uint8Array,
    private readonly onMiss: (access: Access) => void,
  ) {}

  #isOwn({ seemsOwn }: Placed): boolean {
    return this.version === Version.Own || (this.version === Version.Attached && seemsOwn);
  }

  #spare(spare: Spare): Emitter {
    return this.code.get(this.code.expander.spareLocal(spare));
  }

  /** For a group without a stride, at its first member. */
  #test(group: Placed, access: Access): void {
    const [{ code }, { start, pointer, length, offset, extent }, below] = [this, group, toLowest(group, access)];
    const isNear = below >= 0 && below + extent <= WASM_PAGE_SIZE;
    this.#spare(Spare.Address);
    if (this.#isOwn(group)) code.plus(isNear ? 0 : below).number(OWN_END);
    else code.get(start).op(I32_ADD).tee(pointer).get(length);
    code.op(I32_LT_U).likely();
    code.op(ELSE);
    this.#spare(Spare.Address).plus(below).set(group.at);
    this.onMiss(access);
    code.close();
    if (!this.#isOwn(group)) code.get(pointer).get(offset).op(I32_ADD).set(pointer);
  }

  /** The same instruction on the kernel's memory. */
  #onKernel(group: Placed, access: Access): void {
    const [{ code, bytes }, { start, address, shape }, [first]] = [this, access, group.members];
    const isKnown = address.spread === 0 || (!group.stride && access === first);
    if (isKnown) code.get(group.pointer);
    else {
      // Only the program knows the index.
      this.#spare(Spare.Address).plus(access.offset).get(group.offset).op(I32_ADD);
      if (!group.stride) code.get(group.start).op(I32_ADD).plus(-toLowest(group, first));
    }
    for (const spare of shape.spares) this.#spare(spare);
    decoder.next(new Reader(bytes, start));
    code.output.copy(bytes, start, decoder.immediatesAt).u32(decoder.alignment | HAS_MEMORY_INDEX);
    code.output.byte(KERNEL_MEMORY).u32(isKnown ? (address.constant - group.low.constant) | 0 : 0);
    if (decoder.lane >= 0) code.output.byte(decoder.lane);
  }

  write(access: Access): void {
    const [{ code }, { start, end, shape }] = [this, access];
    const group = this.groups.find(({ members }) => members.includes(access));
    const tests = group && !group.stride && group.members[0] === access;
    if (!group || (this.#isOwn(group) && !tests)) return void code.output.copy(this.bytes, start, end);

    const [operands, isMixed] = [[Spare.Address, ...shape.spares], this.version === Version.Mixed];
    for (const spare of operands.toReversed()) code.set(code.expander.spareLocal(spare));
    if (tests) this.#test(group, access);
    if (isMixed) code.get(group.at).number(0).op(I32_LT_S).open(IF, shape.result);
    if (!this.#isOwn(group)) this.#onKernel(group, access);
    if (isMixed) code.op(ELSE);
    if (isMixed || this.#isOwn(group)) {
      for (const spare of operands) this.#spare(spare);
      code.output.copy(this.bytes, start, end);
    }
    if (isMixed) code.close();
  }
}
