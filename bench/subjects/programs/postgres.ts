// PGlite's PostgreSQL with its buffers in a segment, over the same binary as published.

import { PGlite } from '@electric-sql/pglite';
import { openDatabase } from '../../../examples/postgres/database.js';
import { ratioOf } from '../../../host/bench/timer.js';
import { timesInTurns } from '../../measuring/turns.js';
import type { Figure } from '../../../host/bench/report.js';
import { newGuest } from './figures.js';

const TABLE = `CREATE TABLE t AS SELECT i AS id, i * 7919 % 10007 AS a, 'row ' || i * 31 % 5003 AS b FROM generate_series(1, 100000) i;
  CREATE INDEX ON t (id); ANALYZE t`;
const QUERIES = {
  'a scan': "SELECT count(*), sum(a) FROM t WHERE b LIKE '%12%'",
  'index lookups': 'SELECT sum((SELECT a FROM t WHERE id = i * 7)) FROM generate_series(1, 10000) i',
  'a join with grouping': 'SELECT x.b, count(*) FROM t x JOIN t y ON x.a = y.id GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 3',
};

export async function postgresFigures(): Promise<Figure[]> {
  const both = [await openDatabase(await newGuest()), await PGlite.create()];
  for (const database of both) await database.exec(TABLE);
  const figures: Figure[] = [];
  for (const [name, query] of Object.entries(QUERIES)) {
    const jobs = both.map((database) => async () => JSON.stringify((await database.query(query)).rows));
    if ((await jobs[0]()) !== (await jobs[1]())) throw new Error(`${name} went wrong`);
    const ratio = ratioOf(await timesInTurns(jobs, { warmUp: 8, rounds: 10, pause: 200 }));
    figures.push({ name: `PostgreSQL: ${name}`, ...ratio, unit: 'x original', target: 1.5 });
  }
  for (const database of both) await database.close();
  return figures;
}
