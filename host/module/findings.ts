// Sums the ledger that the kernel's `check` emits, and words what does not come to zero.

import { Finding, Table } from '../../assembly/shared/protocol.js';
import { rowsOf } from './link.js';

const SUBJECTS: Record<Finding, string> = {
  [Finding.TableCount]: 'the count of used slots',
  [Finding.References]: 'the reference count',
  [Finding.HashChain]: 'the hash chain',
  [Finding.IdTable]: 'the id table',
  [Finding.TotalPages]: 'shm_tot',
  [Finding.ResidentPages]: 'the count of resident pages',
  [Finding.SwappedPages]: 'the count of swapped pages',
  [Finding.AttachCount]: 'shm_nattch',
  [Finding.Undestroyed]: 'the continued existence',
  [Finding.SwapQueue]: 'the swap queue',
  [Finding.Budget]: 'the resident budget',
  [Finding.LockedPages]: 'the charge for locked pages',
  [Finding.Extents]: 'the extent boundary',
  [Finding.AddressSpace]: 'the address tree',
  [Finding.Owner]: 'the owner',
  [Finding.Blocks]: 'the count of used blocks',
  [Finding.List]: 'the list',
  [Finding.Sleeper]: 'the sleep',
  [Finding.Semaphores]: 'the count of semaphores',
  [Finding.Messages]: 'the count of messages',
  [Finding.Chunks]: 'the chunk',
  [Finding.Writers]: 'the count of writable mappings',
};

function nameOf(finding: Finding, subject: number): string {
  if (finding === Finding.TableCount) return `table ${Table[subject]}`;
  return `${finding === Finding.Extents ? 'page' : 'record'} 0x${subject.toString(16)}`;
}

export function describeFindings(ledger: number[]): string[] {
  const balances = new Map<Finding, Map<number, number>>();
  for (const [finding, subject, amount] of rowsOf(ledger, 3)) {
    const sums = balances.get(finding) ?? new Map<number, number>();
    balances.set(finding, sums.set(subject, (sums.get(subject) ?? 0) + amount));
  }
  return [...balances].flatMap(([finding, sums]) =>
    [...sums]
      .filter(([, sum]) => sum !== 0)
      .map(
        ([subject, sum]) =>
          `${SUBJECTS[finding]} of ${nameOf(finding, subject)} is ${Number.isNaN(sum) ? 'inconsistent' : `off by ${-sum}`}`,
      ),
  );
}
