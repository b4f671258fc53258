// What figures.ts works on, as plain data that can be handed to a browser.

import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import loadWabt from 'wabt';
import { notice } from '../../reporting/progress.js';

export interface Inputs {
  access: Uint8Array;
  sqlite: Uint8Array;
  glue: string;
  /** work.c, if there is a compiler for it. */
  work?: Uint8Array;
}

function compileWork(): Uint8Array | undefined {
  const flags = ['--target=wasm32-wasi', '-O2', '-mbulk-memory', '-mexec-model=reactor', '-o', 'build/work.wasm'];
  if (spawnSync('clang', [...flags, 'bench/subjects/programs/work.c']).status === 0)
    return new Uint8Array(readFileSync('build/work.wasm'));
  notice('the jobs on a segment are missing: apt-get install clang lld wasi-libc libclang-rt-14-dev-wasm32');
  return undefined;
}

export async function readInputs(): Promise<Inputs> {
  const sqlJs = (extension: string): Buffer =>
    readFileSync(createRequire(import.meta.url).resolve(`sql.js/dist/sql-wasm-browser.${extension}`));
  const access = (await loadWabt()).parseWat('access.wat', readFileSync('bench/subjects/programs/access.wat', 'utf8'), {
    threads: true,
  });
  return {
    access: access.toBinary({}).buffer,
    sqlite: new Uint8Array(sqlJs('wasm')),
    glue: String(sqlJs('js')),
    work: compileWork(),
  };
}
