// Puts the C headers into the package, and compiles libsysvipc.a with the compiler that npm has.

import * as packaged from '@yowasp/clang';
import { createHash } from 'node:crypto';
import { cpSync, existsSync, writeFileSync } from 'node:fs';
import { encodeText } from '../host/common/text.js';
import { PRIVATE_CALLS, PROCESS_CALLS } from '../host/run/process-calls.js';
import { DEFAULTS, DEFAULTS_FILE } from '../host/toolchain/flags.js';
import { filesUnder } from '../host/toolchain/on-disk.js';
import { type Files, load, OUR_FOLDER, type Outcome, runClang, runTool } from '../host/toolchain/packaged.js';

const SOURCE = 'host/toolchain';
/** Only the first version of WebAssembly, so that the oldest linker and wasm-opt that users have can read it. */
const FLAGS = [
  '-O2',
  '-mcpu=mvp',
  '-Wall',
  '-Werror',
  '-fno-builtin',
  '-isystem',
  OUR_FOLDER,
  '-D_WASI_EMULATED_GETPID',
  '-D_WASI_EMULATED_PROCESS_CLOCKS',
];

const listeners = { stdout: () => undefined, stderr: (bytes: Uint8Array) => void process.stderr.write(bytes) };

function filesOf({ status, files }: Outcome): Files {
  if (status !== 0) throw new Error('the C library does not build');
  return files;
}

/** The calls that a program may make without a header, by why there are none, each with its number of parameters. */
const STAND_INS = {
  PROGRAMS: { system: 1, popen: 2, execv: 2, execvp: 2, execve: 3 },
  PIPES: { pipe: 1, mkfifo: 2 },
  SOCKETS: { socket: 3 },
  THREADS: { pthread_create: 4, pthread_join: 2, pthread_detach: 1, pthread_cancel: 1 },
};

/** The members that are made by including a source with some definitions. */
function variants(): [path: string, text: Uint8Array][] {
  const standIns = Object.entries(STAND_INS).flatMap(([why, calls]) =>
    Object.entries(calls).map(([name, count]) => {
      const parameters = Array.from({ length: count }, (_, i) => `int p${i}`).join();
      return [name, 'stand-in.c', `NAME ${name}`, `WHY __SYSVIPC_NO_${why}`, `PARAMETERS ${parameters}`];
    }),
  );
  const plain = ['clock', 'times', 'daemon', 'umask'].map((name) => [name, 'plain-names.c', `ONLY_${name}`]);
  return [...standIns, ...plain].map(([name, source, ...definitions]) => [
    `/library/for-${name}.c`,
    encodeText(`${definitions.map((text) => `#define ${text}\n`).join('')}#include "${source}"\n`),
  ]);
}

async function compile(files: Files): Promise<Uint8Array> {
  const sources = [...files.keys()].filter((path) => path.endsWith('.c') && !path.endsWith('/stand-in.c')).sort();
  const objects = sources.map((path) => path.replace(/^.*\/(.*)c$/, '$1o'));
  await load(packaged, () => undefined);
  const compiled = filesOf(await runClang(packaged, [...FLAGS, '-c', ...sources], files, listeners));
  return filesOf(await runTool(packaged, ['ar', 'rcsD', 'a', ...objects], compiled, listeners)).get('/a') as Uint8Array;
}

export async function buildToolchain(): Promise<void> {
  for (const part of ['system-v', 'posix']) cpSync(`${SOURCE}/include/${part}`, 'dist/include', { recursive: true });
  for (const part of ['include/system-v', 'emscripten']) cpSync(`${SOURCE}/${part}`, 'dist/emcc', { recursive: true });
  const files = new Map([
    ...filesUnder('dist/include', OUR_FOLDER),
    ...filesUnder(`${SOURCE}/library`, '/library'),
    ...variants(),
  ]);
  for (const path of files.keys()) if (!/\.[ch]$/.test(path)) files.delete(path);
  // Compiling takes most of a build's time, so the result is kept for as long as its sources stay the same.
  const hash = [...files].reduce(
    (sum, [path, bytes]) => sum.update(path).update(bytes),
    createHash('sha256').update(`${FLAGS}`),
  );
  const kept = `build/libsysvipc-${hash.digest('hex').slice(0, 16)}.a`;
  if (!existsSync(kept)) writeFileSync(kept, await compile(files));
  cpSync(kept, 'dist/include/libsysvipc.a');
  writeFileSync(
    'dist/include/runner.imports',
    PROCESS_CALLS.filter((name) => !PRIVATE_CALLS.includes(name)).join('\n'),
  );
  writeFileSync(`dist/include/${DEFAULTS_FILE}`, DEFAULTS.join('\n'));
}
