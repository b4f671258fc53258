// Building the benchmark's C programs.

import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { notice } from '../../../host/bench/progress.js';

export function builtWithClang(name: string, flags: string[]): Uint8Array | undefined {
  const output = `build/${name}.wasm`;
  if (spawnSync('clang', [...flags, `bench/subjects/programs/${name}.c`, '-o', output]).status === 0)
    return new Uint8Array(readFileSync(output));
  notice(`the figures of ${name}.c need clang: apt-get install clang lld wasi-libc libclang-rt-14-dev-wasm32`);
  return undefined;
}

/** By the compiler from npm. That is slow, so the result is kept from one run to the next. */
export function builtWithPackage(name: string, flags: string[]): Uint8Array | undefined {
  const source = `bench/subjects/programs/${name}.c`;
  const inputs = [source, 'dist/include/libsysvipc.a', 'dist/include/sysvipc/emulator.h'];
  const hash = inputs.reduce((sum, file) => sum.update(readFileSync(file)), createHash('sha256').update(`${flags}`));
  const output = `build/${name}-${hash.digest('hex').slice(0, 16)}.wasm`;
  const env = { ...process.env, SYSVIPC_CC: '@yowasp/clang' };
  const build = (): boolean =>
    spawnSync(process.execPath, ['dist/cli.js', 'cc', ...flags, source, '-o', output], { env }).status === 0;
  if (existsSync(output) || build()) return new Uint8Array(readFileSync(output));
  notice(`${name}.c does not build with @yowasp/clang, so its figures are missing`);
  return undefined;
}
