// Calling the hooks of an emulator in C, through the one function that <sysvipc/emulator.h> makes it export.

import { PAGE_SIZE } from '../../../assembly/shared/constants.js';
import type { RawMapping } from '../../module/imports.js';
import type { Lender } from '../../module/link.js';
import type { Handle } from '../../module/handle.js';
import { EINVAL } from '../../../assembly/shared/errno.js';
import { isErrno } from '../../module/hooks.js';
import type { AddressSpace, Attachment, Placement } from '../../module/address-space.js';
import { GUEST_WORDS } from '../../../assembly/shared/protocol.js';

export const HOOK_EXPORT = '__sysvipc_call_hook';

/** The first six are in the order of `struct sysvipc_hooks`. */
export enum Hook {
  Read,
  Write,
  Place,
  Map,
  Unmap,
  Protect,
  Clock,
}

/** That export. `detail` is a protection, or how an address is fixed. */
export type HookCaller = (
  hook: Hook,
  pointer: number,
  user: number,
  address: number,
  length: number,
  detail: number,
  bytes: number,
) => number;

/** The pointers to a guest's hooks, and then its `user`. */
export type GuestWords = readonly number[];
export const USER = GUEST_WORDS - 1;

const [FIXED, REPLACING] = [1, 2];

export function addressSpaceFor(words: GuestWords, call: HookCaller): AddressSpace {
  const telling =
    (hook: Hook) =>
    ({ addr, length, prot, memoryOffset }: Attachment): number =>
      words[hook] ? call(hook, words[hook], words[USER], addr, length, prot, memoryOffset) : 0;
  const map = telling(Hook.Map);

  function place({ addr, length, fixed, replace }: Placement): number {
    const how = replace ? REPLACING : fixed ? FIXED : 0;
    const answer = call(Hook.Place, words[Hook.Place], words[USER], addr, length, how, 0);
    const isAddress = Number.isSafeInteger(answer) && answer > 0 && (!fixed || answer === addr);
    return isAddress || isErrno(answer) ? answer : -EINVAL;
  }

  return {
    place: words[Hook.Place] ? place : undefined,
    map(event) {
      const answer = map(event);
      return answer === 0 || isErrno(answer) ? answer : -EINVAL;
    },
    unmap: telling(Hook.Unmap),
    protect: telling(Hook.Protect),
  };
}

/** assembly/mm/loans.ts has the rules. */
export function lenderFor({ link, task, serial }: Handle, guest: Handle): Lender {
  const keyOf = (mapping: RawMapping): number => mapping[9] >>> 0;
  return {
    hasEnded: () => !link.raw.hasGuests(task, serial),
    lend: (mapping) =>
      keyOf(mapping) === 0 ||
      link.exports.lend(task, serial, guest.task, guest.serial, mapping[0], mapping[1], keyOf(mapping)) !== 0,
    // A piece past the end keeps its protection, so that the emulator can tell SIGBUS from SIGSEGV.
    translate(mapping, piece) {
      const key = keyOf(mapping);
      const start = piece.memoryOffset < 0 ? 0 : link.exports.aliasAddress(task, serial, key);
      const pointer = start && start + piece.memoryOffset - (key - (key % PAGE_SIZE));
      return { ...piece, prot: mapping[2], memoryOffset: pointer };
    },
    repay(mapping) {
      if (keyOf(mapping)) link.exports.repay(task, serial, keyOf(mapping), mapping[1] - mapping[0]);
    },
  };
}
