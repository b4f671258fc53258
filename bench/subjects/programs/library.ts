// A real library at work on a segment: SQLite parses and searches a JSON document that it reads where it lies.

import type { LoadedSqlite } from './sqlite.js';

type Engine = LoadedSqlite['engine'];
type CFunction = (...args: number[]) => number;

const ITEMS = 4000;
const QUERY = `select json_valid(?1) + length(?1) + instr(?1, 'item 3999') + (?1 like '%item 39%"last"%')
  + json_array_length(?1) + json_extract(?1, '$[2000].id')`;
const SQLITE_ROW = 100;

export function documentBytes(): Uint8Array {
  const items = Array.from({ length: ITEMS }, (_, id) => ({
    id,
    name: `item ${id}`,
    sizes: [id % 7, id / 8],
    last: id === ITEMS - 1,
  }));
  return new TextEncoder().encode(`${JSON.stringify(items)}\0`);
}

const cFunction = (engine: Engine, name: string): CFunction => Reflect.get(engine, `_${name}`);

export function copyToOwn({ engine, memory }: LoadedSqlite, bytes: Uint8Array): number {
  const address = cFunction(engine, 'malloc')(bytes.length);
  new Uint8Array(memory.buffer).set(bytes, address);
  return address;
}

/** Returns a function that runs the query on the text at an address. sql.js's own classes would copy the text. */
export function prepareSearch(loaded: LoadedSqlite): (address: number) => number {
  const [open, prepare, bind, step, column, reset] = [
    'open',
    'prepare_v2',
    'bind_text',
    'step',
    'column_double',
    'reset',
  ].map((name) => cFunction(loaded.engine, `sqlite3_${name}`));
  const text = (value: string): number => copyToOwn(loaded, new TextEncoder().encode(`${value}\0`));
  const result = copyToOwn(loaded, new Uint8Array(4));
  const pointer = (): number => new DataView(loaded.memory.buffer).getUint32(result, true);
  open(text(':memory:'), result);
  prepare(pointer(), text(QUERY), -1, result, 0);
  const statement = pointer();
  return (address) => {
    reset(statement);
    bind(statement, 1, address, -1, 0);
    if (step(statement) !== SQLITE_ROW) throw new Error('the query failed');
    return column(statement, 0);
  };
}
