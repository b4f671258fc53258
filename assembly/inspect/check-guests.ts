// `check`, for emulators' guests and loans.

import { firstGuestIn } from '../task/guests';
import { FEW_BUCKETS, GUEST_BUCKETS_AT, LOAN_BUCKETS_AT } from '../store/layout';
import { ownerOf } from '../shm/records';
import { countUse } from './check-memory';
import { isPart, pagesOf } from '../mm/region';
import { Finding, Table } from '../shared/protocol';
import { countBlock, countLive, expect, occupy } from './ledger';
import { anyLoanOf, firstLoanIn, Loan } from '../mm/loans';
import { AddressSpace } from '../mm/space';

function isEmulator(space: AddressSpace): bool {
  return space.references > 0 && space.emulates != 0;
}

function checkLoan(loan: Loan): void {
  const region = loan.region;
  countBlock(loan);
  expect(isEmulator(loan.space) && loan.pages > 0, Finding.Owner, loan);
  if (isPart(region)) countUse(region, loan.rights);
  if (region.totals || anyLoanOf(region) != loan) return;
  countLive(Table.Segments, ownerOf(region), 0);
  occupy(region.firstPage, pagesOf(region));
}

export function checkGuests(): void {
  for (let at: u32 = 0; at < FEW_BUCKETS * 4; at += 4) {
    for (let loan = firstLoanIn(LOAN_BUCKETS_AT + at); loan; loan = loan!.link) checkLoan(loan);
    for (let record = firstGuestIn(GUEST_BUCKETS_AT + at); record; record = record!.link) {
      countBlock(record);
      expect(isEmulator(record.emulator) && record.task.serial != 0, Finding.Owner, record);
    }
  }
}
