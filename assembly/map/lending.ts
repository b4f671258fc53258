// Making and ending the loans that mm/loans.ts describes. Precondition throughout: the lock is held.

import { Table } from '../shared/protocol';
import { freeSegment } from '../shm/segment';
import { addressOf, FEW_BUCKETS, LOAN_BUCKETS_AT } from '../store/layout';
import { checkpoint, fulfil } from '../sync/intent';
import { firstEndingAbove } from '../mm/tree';
import { edit } from '../store/journal';
import { addMapping, removeMapping } from './mappings';
import { PROT_READ, PROT_WRITE } from '../shared/constants';
import { ATTACH_TAG, isAlias, Mapping, MAY_BECOME_WRITABLE } from '../mm/space';
import { Chunk } from '../shmem/records';
import { countMapping } from './backing';
import { chain, unchain } from '../store/hash';
import { allocateRecord, freeBlock } from '../mm/blocks';
import { chooseAddress } from '../mm/placement';
import { hasRoom } from '../store/pool';
import { anyLoanOf, firstLoanIn, Loan, loanBucket, loanKeyOf, loanWithKey } from '../mm/loans';
import { dataOf, isPart, lengthOf, Region } from '../mm/region';
import { Attacher, ownerOf } from '../shm/records';

/** Null if there is no room. */
function createLoan(emulator: Attacher, region: Region, rights: u32): Loan | null {
  const start = hasRoom(Table.Mappings) ? chooseAddress(emulator.space, lengthOf(region)) : 0;
  const loan: Loan | null = start ? allocateRecord<Loan>() : null;
  if (!loan) return null;
  loan.space = emulator.space;
  loan.region = region;
  loan.rights = rights;
  loan.start = start;
  chain(loanBucket(region.firstPage), loan);
  if (isPart(region)) countMapping(changetype<Chunk>(region), rights, 1);
  const flags = ATTACH_TAG | PROT_READ | (rights ? rights | PROT_WRITE : 0);
  addMapping(emulator, region, start, start + lengthOf(region), dataOf(region), flags);
  return loan;
}

/** Counts `pages` of a guest's mapping as known to its emulator. Null if there is no room. */
export function lendMapping(emulator: Attacher, mapping: Mapping, pages: u64): Loan | null {
  let loan = loanWithKey(emulator.space, loanKeyOf(mapping));
  if (!loan) loan = createLoan(emulator, mapping.region, mapping.flags & MAY_BECOME_WRITABLE);
  if (loan) edit(loan).pages += pages;
  return loan;
}

/** The emulator may have cut its alias into pieces, or mapped something else over it. */
function removeAlias(emulator: Attacher, loan: Loan): void {
  const end = loan.start + lengthOf(loan.region);
  let mapping = firstEndingAbove(emulator.space, loan.start);
  while (mapping && mapping.start < end) {
    const reached = mapping.end;
    if (isAlias(mapping.flags) && loanKeyOf(mapping) == ((<u32>dataOf(loan.region)) | loan.rights)) {
      removeMapping(emulator, mapping);
      checkpoint();
    }
    mapping = firstEndingAbove(emulator.space, reached);
  }
}

function endLoan(emulator: Attacher, loan: Loan): void {
  const region = loan.region;
  const rights = loan.rights;
  fulfil();
  removeAlias(emulator, loan);
  unchain(loanBucket(region.firstPage), loan);
  freeBlock(addressOf(loan));
  if (isPart(region)) countMapping(changetype<Chunk>(region), rights, -1);
  else if (!region.totals && !anyLoanOf(region)) freeSegment(ownerOf(region));
}

/** The emulator has heard that `pages` of its guests' mappings are gone. */
export function repayPages(emulator: Attacher, loan: Loan, pages: u64): void {
  if (loan.pages > pages) edit(loan).pages -= pages;
  else endLoan(emulator, loan);
}

export function endLoans(emulator: Attacher): void {
  for (let bucket = LOAN_BUCKETS_AT; bucket < LOAN_BUCKETS_AT + FEW_BUCKETS * 4; bucket += 4) {
    for (let loan = firstLoanIn(bucket); loan;) {
      const next = loan.link;
      if (loan.space == emulator.space) endLoan(emulator, loan);
      loan = next;
    }
  }
  fulfil();
}
