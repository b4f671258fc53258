// The migrations of the tables of earlier format versions.

import { Section } from '../../assembly/shared/protocol.js';
import { rowsOf } from '../module/link.js';

/** The last section that each of them has. */
export const LAST_SECTIONS: Record<number, Section | undefined> = { 1: Section.attachments, 2: Section.sharing };

/** In a segment's row, the column where its runs of pages start. */
const FIRST_RUN_COLUMN = 19;

export function upgraded(tables: number[][][], version: number): number[][][] {
  // Version 1 stores every page that is resident or swapped.
  if (version === 1) {
    tables[Section.pages] = tables[Section.segments].flatMap((row, segment) =>
      rowsOf(row.slice(FIRST_RUN_COLUMN), 3).map(([first, count]) => [segment, first, count]),
    );
  }
  // Version 2 has no handles. A thread gets those of whoever has its address space, and any other process its own.
  if (version === 2) for (const row of tables[Section.sharing]) row.push(row[0] === row[1] ? row[0] : row[2]);
  return tables;
}
