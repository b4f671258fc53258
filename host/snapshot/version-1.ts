// The migration of format version 1's tables.

import { Section } from '../../assembly/shared/protocol.js';
import { rowsOf } from '../module/link.js';

export const LAST_SECTION_OF_VERSION_1 = Section.attachments;

/** In a segment's row, the column where its runs of pages start. */
const FIRST_RUN_COLUMN = 19;

/** Version 1 stores every page that is resident or swapped. */
export function upgradeFromVersion1(tables: number[][][]): number[][][] {
  tables[Section.pages] = tables[Section.segments].flatMap((row, segment) =>
    rowsOf(row.slice(FIRST_RUN_COLUMN), 3).map(([first, count]) => [segment, first, count]),
  );
  return tables;
}
