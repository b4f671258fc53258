// The shape of each ABI's address space.

import { PAGE_SIZE } from '../shared/constants';
import { AbiId, ATTACHMENTS_END } from '../shared/protocol';
import { AddressSpace } from './space';
import { findFreeRange } from './tree';

/** One past the highest address that can be mapped. @inline */
export function addressLimit(abi: AbiId): u64 {
  if (abi == AbiId.x86_64) return 0x7ffffffff000;
  if (abi == AbiId.aarch64) return 0x1000000000000;
  if (abi == AbiId.riscv64) return 0x4000000000;
  if (abi == AbiId.arm) return 0xbf000000;
  return ATTACHMENTS_END;
}

/** Linux's mmap_min_addr. A wasm32 program keeps its own memory below 2 GiB. @inline */
export function lowestAddress(abi: AbiId): u64 {
  return abi == AbiId.wasm32 ? 0x80000000 : PAGE_SIZE;
}

/** SHMLBA. @inline */
export function attachAlignment(abi: AbiId): u64 {
  return abi == AbiId.arm ? 4 * PAGE_SIZE : PAGE_SIZE;
}

/** Linux leaves this much for the stack above the addresses that it chooses. */
const STACK_ROOM: u64 = 128 << 20;

/** Picks the highest free range below the stack, or failing that anywhere; 0 if there is none. @inline */
export function chooseAddress(space: AddressSpace, length: u64): u64 {
  const limit = addressLimit(space.abi);
  const floor = lowestAddress(space.abi);
  const alignment = attachAlignment(space.abi);
  const address = findFreeRange(space, floor, limit - STACK_ROOM, length, alignment);
  return address ? address : findFreeRange(space, floor, limit, length, alignment);
}
