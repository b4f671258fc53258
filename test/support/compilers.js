// Building C for WASI. The suites use the toolchain that TOOLCHAIN names, or else the first that this machine has.

import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { runToEnd, scratchFolder, sysvipc } from './command.js';
import { buildWithPackage } from './packaged.js';
import { builtOnce, root } from './tools.js';

const SYSROOT = `${root}build/sysroot`;

/** A current wasi-sdk is this clang with the sysroot of @yowasp/clang. */
function unpackSysroot() {
  if (existsSync(SYSROOT)) return;
  const draft = `${SYSROOT}.draft`;
  mkdirSync(draft, { recursive: true });
  execFileSync('tar', ['xf', `${root}node_modules/@yowasp/clang/gen/llvm-resources.tar`, '-C', draft]);
  renameSync(draft, SYSROOT);
}

/** Each takes a while to find out, so setup.js does that once for all the files. */
const known = (name, find) => (process.env[`SYSVIPC_TESTS_${name}`] ??= find());

export const cflags = (...options) =>
  known(`FLAGS${options.join().replaceAll('-', '_')}`, () => sysvipc(['cflags', ...options]).stdout.trim()).split(' ');

function native(name, packages, command, prepare) {
  function works() {
    if (spawnSync(command[0], ['--version']).status !== 0) return false;
    prepare?.();
    const probe = [...command.slice(1), '-xc', '-', '-o', '/dev/null'];
    return spawnSync(command[0], probe, { input: 'int main(void) {}' }).status === 0;
  }
  return {
    command,
    missing: known(name, () => (works() ? '' : `apt-get install ${packages}`)) || undefined,
    /** As users call it, with `$(sysvipc cflags)`. */
    run: (args, options) => runToEnd(command[0], [...command.slice(1), ...args, ...cflags()], options),
  };
}

export const TOOLCHAINS = {
  debian: native(
    'DEBIAN',
    'clang lld wasi-libc libclang-rt-14-dev-wasm32 libc++-14-dev-wasm32 libc++abi-14-dev-wasm32',
    ['clang', '--target=wasm32-wasi'],
  ),
  current: native(
    'CURRENT',
    'clang-22 lld-22 libclang-rt-22-dev-wasm32',
    ['clang-22', '--target=wasm32-wasip1', `--sysroot=${SYSROOT}`],
    unpackSysroot,
  ),
  packaged: { run: buildWithPackage },
};

export const CHOSEN = process.env.TOOLCHAIN ?? Object.keys(TOOLCHAINS).find((name) => !TOOLCHAINS[name].missing);
export const compiler = TOOLCHAINS[CHOSEN].run;

/** The programs have old declarations on purpose. */
const WARNINGS = ['-Wall', '-Wextra', '-Werror', '-Wno-unknown-warning-option', '-Wno-deprecated-non-prototype'];

/** Compiles and then links. Given -O when it links, clang runs any wasm-opt that it finds, which is slow and strips names. */
export function compileForWasi(source, ...flags) {
  const folder = dirname(root + source);
  const headers = [folder, `${root}test/run/programs`].flatMap((at) =>
    readdirSync(at)
      .filter((name) => name.endsWith('.h'))
      .map((name) => `${at}/${name}`),
  );
  const inputs = [root + source, ...headers, `${root}dist/include/libsysvipc.a`];
  return builtOnce(
    `${basename(source, '.c')}${flags.join('')}.wasm`,
    inputs,
    [CHOSEN, cflags(), headerTexts()],
    (output) => {
      const steps = [
        [...WARNINGS, ...flags, '-c', root + source, '-o', `${output}.o`],
        [`${output}.o`, '-o', output],
      ];
      for (const { status, stderr } of steps.map((args) => compiler(args))) if (status !== 0) throw new Error(stderr);
    },
  );
}

let allHeaders;
const headerTexts = () =>
  (allHeaders ??= readdirSync(`${root}dist/include`, { recursive: true })
    .filter((name) => name.endsWith('.h'))
    .map((name) => readFileSync(`${root}dist/include/${name}`, 'utf8'))
    .join());

export const program = (name, ...flags) => compileForWasi(`test/wasi/programs/${name}.c`, ...flags);

/** Builds a text, and runs it if that works. */
export function buildAndRun(source, flags, build = compiler) {
  const cwd = scratchFolder();
  const file = flags.includes('-xc++') ? 'a.cpp' : 'a.c';
  writeFileSync(`${cwd}/${file}`, source);
  const built = build([file, ...flags.filter((flag) => flag !== '-xc++'), '-o', 'a.wasm'], { cwd });
  return built.status === 0 ? sysvipc(['run', '--dir', '.', 'a.wasm'], { cwd }) : built;
}
