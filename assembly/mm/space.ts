// An address space, which processes can share, and its mappings. tree.ts keeps them in order.

import { PROT_READ, PROT_WRITE } from '../shared/constants';
import { AbiId, Table } from '../shared/protocol';
import { Versioned } from '../store/epoch';
import { edit } from '../store/journal';
import { PAGE_SHIFT } from '../store/layout';
import { allocate, release } from '../store/pool';
import { dataOf, hasPages, isPart, lengthOf, Part, Region, startOf } from './region';
import { exposePages } from './states';

/** In `flags`, beside the PROT_ bits: not attached with SHM_RDONLY. */
export const MAY_BECOME_WRITABLE: u32 = 8;
export const PROT_MASK: u32 = 7;
// What madvise and mlock set. The hints do nothing but split mappings, as they do in Linux.
export const NOT_INHERITED: u32 = 16;
export const PINNED: u32 = 32;
export const RANDOM_HINT: u32 = 64;
export const SEQUENTIAL_HINT: u32 = 128;
export const UNDUMPED_HINT: u32 = 256;
/** It runs past the end of its segment, where an access is SIGBUS. No fast path takes such a mapping. */
export const OVERHANGS: u32 = 512;
/** The same in all pieces of one attach, and nearly always another in the next. Linux has a file for each. */
export const ATTACH_TAG: u32 = 63 << 10;

/** @inline */
export function attachTagFor(start: u64): u32 {
  return (<u32>(start >> PAGE_SHIFT) % 61) << 10;
}

/** No attach has this tag. loans.ts says what an alias is. @inline */
export function isAlias(flags: u32): bool {
  return (flags & ATTACH_TAG) == ATTACH_TAG;
}

@unmanaged
export class Mapping {
  /** The lower subtree. */
  link: Mapping | null;
  higher: Mapping | null;
  start: u64;
  end: u64;
  /** Where the byte at `start` lies in the linear memory. */
  data: usize;
  region: Region;
  flags: u16;

  // About the subtree.
  height: u16;
  /** In pages, up to as many as the field holds. */
  widestGap: u32;
  lowest: u64;
  highest: u64;
}

/** Its stamp guards its mappings. */
@unmanaged
export class AddressSpace extends Versioned {
  link: usize;
  /** Processes that use it. 0 in a free slot. */
  references: u32;
  mappings: Mapping | null;
  abi: AbiId;
  /** Whether the embedder wants to hear of changes to the mappings. */
  watched: u16;
  /** Whether its processes have had guests. */
  emulates: u16;
  /** Whether a program may have windows on it. */
  windowed: u16;
  /** Whether a thread other than their owner has asked for one of its processes. */
  spread: u16;
}

/** Returns it with one reference. There is always room: the table is as large as that of processes. */
export function createSpace(abi: AbiId, watched: bool): AddressSpace {
  const space = allocate<AddressSpace>(Table.AddressSpaces);
  space.references = 1;
  space.mappings = null;
  space.abi = abi;
  space.watched = watched;
  space.emulates = 0;
  space.windowed = 0;
  space.spread = 0;
  return space;
}

/** Precondition: the last reference goes only once nothing is mapped. */
export function releaseSpace(space: AddressSpace): void {
  edit(space);
  if (--space.references == 0) release(Table.AddressSpaces, space);
}

/** Where in its segment or object a mapping starts. @inline */
export function offsetOf(mapping: Mapping): u64 {
  return startOf(mapping.region) + (mapping.data - dataOf(mapping.region));
}

/** The address that the end of a mapping's segment or object would have. It can lie anywhere, even below 0. */
export function lineOf(mapping: Mapping): i64 {
  const region = mapping.region;
  if (!hasPages(region)) return mapping.start;
  const length = isPart(region) ? (<u64>changetype<Part>(region).limit) << PAGE_SHIFT : lengthOf(region);
  return mapping.start - offsetOf(mapping) + length;
}

/** Where the part of a mapping ends that lies within its segment or object. */
export function backedEnd(mapping: Mapping): u64 {
  return min<i64>(mapping.end, max<i64>(mapping.start, lineOf(mapping)));
}

export function overhangs(mapping: Mapping): bool {
  return !isPart(mapping.region) && backedEnd(mapping) < mapping.end;
}

/** Precondition: `mapping` is being edited. */
export function noteOverhang(mapping: Mapping): void {
  mapping.flags = <u16>((mapping.flags & ~OVERHANGS) | (overhangs(mapping) ? OVERHANGS : 0));
}

/** The offset of a mapping's bytes, for an embedder who may then write there unseen; -1 if it has none. */
export function exposeMapping(mapping: Mapping): f64 {
  if (!hasPages(mapping.region)) return -1;
  const first = <u32>(mapping.data >> PAGE_SHIFT);
  const end = isPart(mapping.region) ? mapping.end : backedEnd(mapping);
  exposePages(first, first + <u32>((end - mapping.start) >> PAGE_SHIFT));
  return <f64>mapping.data;
}

/** Hardware that can write a page can read it. @inline */
export function protectionAllows(mapping: Mapping, write: bool): bool {
  return (mapping.flags & (write ? PROT_WRITE : PROT_READ | PROT_WRITE)) != 0;
}

/** Whether all of it can be accessed. @inline */
export function permits(mapping: Mapping, write: bool): bool {
  const bits: u32 = mapping.flags & (OVERHANGS | (write ? PROT_WRITE : PROT_READ | PROT_WRITE));
  return bits - 1 < OVERHANGS - 1;
}
