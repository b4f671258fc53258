// SQLite from the sql.js package: a large real module to rewrite, and work for it that stays inside WebAssembly.

import type initSqlJs from 'sql.js';
import type { Process } from 'sysvipc-wasm';
import { instantiate, type ModuleBytes } from 'sysvipc-wasm/wasi';

const STATEMENTS = `
  create table t (id integer primary key, a integer, b text);
  with recursive n (i) as (select 1 union all select i + 1 from n where i < 20000)
    insert into t select i, i * 7919 % 10007, printf('row %d', i * 31 % 5003) from n;
  create index by_a on t (a);
  create index by_b on t (b);
  select count(*), sum(x.a) from t x join t y on x.a = y.id;
  select b, count(*) c from t group by b order by c desc, b limit 3;
  update t set a = a + 1 where id % 3 = 0;
  select count(*) from t where b like '%12%';
  delete from t where a % 5 = 0;
  select sum(a), avg(a) from t`;

export interface LoadedSqlite {
  engine: initSqlJs.SqlJsStatic;
  memory: WebAssembly.Memory;
}

/** `glue` is the package's script, which is evaluated anew because it keeps the first instance that it makes. */
export function loadSqlite(process: Process, glue: string, bytes: ModuleBytes): Promise<LoadedSqlite> {
  return new Promise((loaded, failed) => {
    let memory: WebAssembly.Memory;
    const instantiateWasm = (imports: object, done: (instance: WebAssembly.Instance) => void): object => {
      instantiate(process, bytes, imports).then((instance) => {
        memory = Object.values(instance.exports).find(
          (item) => item instanceof WebAssembly.Memory,
        ) as WebAssembly.Memory;
        done(instance);
      }, failed);
      return {};
    };
    new Function(`${glue}; return initSqlJs`)()({ instantiateWasm }).then(
      (engine: initSqlJs.SqlJsStatic) => loaded({ engine, memory }),
      failed,
    );
  });
}

export function workload({ engine: { Database } }: LoadedSqlite): { rows: unknown; file: Uint8Array } {
  const database = new Database();
  const outcome = { rows: database.exec(STATEMENTS), file: database.export() };
  database.close();
  return outcome;
}
