// Running the `sysvipc` command, and building C programs for it.

import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { root } from './tools.js';

export const CLI = `${root}dist/cli.js`;
export const ENVIRONMENT = { ...process.env, SYSVIPC_STATE: '', LC_ALL: 'C' };

export function runToEnd(command, args, options) {
  const settings = { encoding: 'utf8', env: ENVIRONMENT, timeout: 60_000, killSignal: 'SIGKILL', ...options };
  const { status, stdout, stderr } = spawnSync(command, args, settings);
  return { status, stdout, stderr };
}

export const sysvipc = (args, options) => runToEnd(process.execPath, [CLI, ...args], options);

/** A command in the background. `ended` resolves to its status or signal. */
export function launch(args, options) {
  const child = spawn(process.execPath, [CLI, ...args], { env: ENVIRONMENT, ...options });
  onTestFinished(() => void child.kill('SIGKILL'));
  const text = { stdout: '', stderr: '' };
  for (const name of Object.keys(text)) child[name].on('data', (chunk) => (text[name] += chunk));
  return {
    child,
    text,
    ended: once(child, 'close').then(([status, signal]) => status ?? signal),
    async says(name, pattern) {
      while (!pattern.test(text[name])) await once(child[name], 'data');
      return pattern.exec(text[name]);
    },
  };
}

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'sysvipc-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}

export function missingForWasi() {
  mkdirSync(`${root}build`, { recursive: true });
  const probe = ['--target=wasm32-wasi', '-xc', '-', '-o', `${root}build/probe.wasm`];
  if (spawnSync('clang', probe, { input: 'int main(void) {}' }).status !== 0)
    return 'the WASI toolchain (apt-get install clang lld wasi-libc libclang-rt-14-dev-wasm32)';
}

const built = new Set();
let cflags;

export function compileForWasi(source, ...flags) {
  const output = `${root}build/${basename(source, '.c')}${flags.join('')}.wasm`;
  cflags ??= sysvipc(['cflags']).stdout.trim().split(' ');
  const warnings = ['-Wall', '-Wextra', '-Werror'];
  const clang = (...args) => execFileSync('clang', ['--target=wasm32-wasi', ...args, ...cflags]);
  if (!built.has(output)) {
    clang(...warnings, ...flags, '-c', root + source, '-o', `${output}.o`);
    // Given -O when it links, clang runs any wasm-opt that it finds, which is slow and strips names.
    clang(`${output}.o`, '-o', output);
  }
  built.add(output);
  return output;
}

export const program = (name, ...flags) => compileForWasi(`test/wasi/programs/${name}.c`, ...flags);
