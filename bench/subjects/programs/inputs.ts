// What figures.ts works on, as plain data that can be handed to a browser.

import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import loadWabt from 'wabt';
import { builtWithClang, builtWithPackage } from './building.js';

export interface Inputs {
  access: Uint8Array;
  sqlite: Uint8Array;
  glue: string;
  /** work.c, if there is a compiler for it. */
  work?: Uint8Array;
  /** arrays.c, by the name of each build. */
  arrays: Record<string, Uint8Array>;
}

function compileArrays(): Record<string, Uint8Array> {
  const builds: Record<string, Uint8Array> = {};
  for (const simd of [[], ['-msimd128']]) {
    const flags = ['-O2', ...simd, '-mbulk-memory', '-nostartfiles', '-Wl,--no-entry'];
    const both = {
      "the system's clang": builtWithClang('arrays', ['--target=wasm32', '-nostdlib', ...flags]),
      "npm's clang": builtWithPackage('arrays', flags),
    };
    for (const [compiler, bytes] of Object.entries(both))
      if (bytes) builds[simd.length > 0 ? `${compiler} with SIMD` : compiler] = bytes;
  }
  return builds;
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
    work: builtWithClang('work', ['--target=wasm32-wasi', '-O2', '-mbulk-memory', '-mexec-model=reactor']),
    arrays: compileArrays(),
  };
}
