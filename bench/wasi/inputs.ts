// What figures.ts works on, as plain data that can be handed to a browser.

import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import loadWabt from 'wabt';

export interface Inputs {
  access: Uint8Array;
  sqlite: Uint8Array;
  glue: string;
}

export async function readInputs(): Promise<Inputs> {
  const sqlJs = (extension: string): Buffer =>
    readFileSync(createRequire(import.meta.url).resolve(`sql.js/dist/sql-wasm-browser.${extension}`));
  const access = (await loadWabt()).parseWat('access.wat', readFileSync('bench/wasi/access.wat', 'utf8'), {
    threads: true,
  });
  return { access: access.toBinary({}).buffer, sqlite: new Uint8Array(sqlJs('wasm')), glue: String(sqlJs('js')) };
}
