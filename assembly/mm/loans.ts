// A region that an emulator may use through pointers of its own, because one of its guests has that region mapped.
//
// A loan shows the whole region in the emulator's address space, in an "alias": a mapping that counts as no attach. All
// the emulator's guests share it. It outlasts their mappings until the emulator has heard that those are gone, so the
// pages of a segment that has been destroyed meanwhile stay where they are, and count in no total.

import { FEW_BUCKETS, LOAN_BUCKETS_AT, PAGE_SHIFT } from '../store/layout';
import { bucketFor } from '../store/hash';
import { dataOf, hasPages, Region } from './region';
import { AddressSpace, Mapping, MAY_BECOME_WRITABLE } from './space';

@unmanaged
export class Loan {
  link: Loan | null;
  space: AddressSpace;
  region: Region;
  /** MAY_BECOME_WRITABLE, or 0. */
  rights: u32;
  start: u64;
  /** The pages of the guests' mappings that the emulator knows of. */
  pages: u64;
}

/** Names a mapping's region and its rights to that, even once both are gone. 0 if it has no pages. */
export function loanKeyOf(mapping: Mapping): u32 {
  return hasPages(mapping.region) ? (<u32>dataOf(mapping.region)) | (mapping.flags & MAY_BECOME_WRITABLE) : 0;
}

/** @inline */
export function loanBucket(firstPage: u32): usize {
  return bucketFor(LOAN_BUCKETS_AT, FEW_BUCKETS, 0, firstPage);
}

/** @inline */
export function firstLoanIn(bucket: usize): Loan | null {
  return changetype<Loan | null>(load<usize>(bucket));
}

export function loanWithKey(space: AddressSpace, key: u32): Loan | null {
  let loan = firstLoanIn(loanBucket(key >> PAGE_SHIFT));
  while (loan && (loan.space != space || ((<u32>dataOf(loan.region)) | loan.rights) != key)) loan = loan.link;
  return loan;
}

/** @inline */
export function anyLoanOf(region: Region): Loan | null {
  let loan = firstLoanIn(loanBucket(region.firstPage));
  while (loan && loan.region != region) loan = loan.link;
  return loan;
}
