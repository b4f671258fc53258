// What figures.ts works on, as plain data that can be handed to a browser.

import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import loadWabt from 'wabt';
import { notice } from '../../../host/bench/progress.js';

export interface Inputs {
  access: Uint8Array;
  sqlite: Uint8Array;
  glue: string;
  /** work.c, if there is a compiler for it. */
  work?: Uint8Array;
  /** arrays.c, by the name of each build. */
  arrays: Record<string, Uint8Array>;
}

function compileWork(): Uint8Array | undefined {
  const flags = ['--target=wasm32-wasi', '-O2', '-mbulk-memory', '-mexec-model=reactor', '-o', 'build/work.wasm'];
  if (spawnSync('clang', [...flags, 'bench/subjects/programs/work.c']).status === 0)
    return new Uint8Array(readFileSync('build/work.wasm'));
  notice('the jobs on a segment are missing: apt-get install clang lld wasi-libc libclang-rt-14-dev-wasm32');
  return undefined;
}

const COMPILERS = {
  "the system's clang": ['clang', '--target=wasm32'],
  "npm's clang": [process.execPath, 'dist/cli.js', 'cc'],
};

/** Kept from one run to the next, since the compiler from npm is slow. */
function compileArrays(): Record<string, Uint8Array> {
  const source = 'bench/subjects/programs/arrays.c';
  const env = { ...process.env, SYSVIPC_CC: '@yowasp/clang' };
  const builds: Record<string, Uint8Array> = {};
  for (const [i, [compiler, [command, ...first]]] of Object.entries(COMPILERS).entries()) {
    for (const simd of [[], ['-msimd128']]) {
      const output = `build/arrays-${i}${simd}.wasm`;
      const flags = ['-O2', ...simd, '-mbulk-memory', '-nostartfiles', '-Wl,--no-entry', ...(i ? [] : ['-nostdlib'])];
      const isFresh = existsSync(output) && statSync(output).mtimeMs > statSync(source).mtimeMs;
      if (isFresh || spawnSync(command, [...first, ...flags, source, '-o', output], { env }).status === 0)
        builds[simd.length > 0 ? `${compiler} with SIMD` : compiler] = new Uint8Array(readFileSync(output));
      else notice(`the array loops that ${compiler} builds are missing`);
    }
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
    work: compileWork(),
    arrays: compileArrays(),
  };
}
