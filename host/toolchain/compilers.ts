// Finding a compiler for WASI, and calling it as people call `cc`.

import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { CPLUSPLUS } from './languages.js';
import { PACKAGE, type Packaged } from './packaged.js';
import { planIn } from './plan.js';

/** A command with its first arguments, or the package. */
export type Compiler = string[] | Packaged;

export const HOW_TO_GET_ONE =
  `there is no compiler for WASI. Run npm install ${PACKAGE}, or set WASI_SDK_PATH to a wasi-sdk, or on Debian run ` +
  'apt-get install clang lld wasi-libc libclang-rt-14-dev-wasm32';

/** Older and newer names of one target. A toolchain may have its libraries under only one. */
const TARGETS = ['--target=wasm32-wasi', '--target=wasm32-wasip1'];

/** WASI has these in its C library, or has no use for them. clang would take `-pthread` to mean shared memory. */
const NEEDLESS =
  /^(-pthread|-lpthread|-lrt|-ldl|-lstdc\+\+|-rdynamic|-m32|-m64|-fPIC|-fpic|-fPIE|-fpie|-pie|-no-pie|-march=.*|-mtune=.*)$/;
/** What an object that was C++ asks of its library. */
const NEEDS_LIBRARY = /_Z(NSt|NKSt|St|n[wa]|d[la]|TV)|__cxa_(guard|pure)/;

function usesCPlusPlus(args: string[]): boolean {
  const isObject = (word: string): boolean => /\.[oa]$/.test(word) && existsSync(word);
  return args.some(
    (word, i) =>
      CPLUSPLUS.test(word) ||
      /^(-x)?c\+\+$|^-lstdc/.test(word) ||
      (args[i - 1] !== '-o' && isObject(word) && NEEDS_LIBRARY.test(readFileSync(word, 'latin1'))),
  );
}

/** The user's arguments as clang for WASI should get them, without our flags. */
export function adapted(args: string[]): string[] {
  const kept = args.filter((word) => !NEEDLESS.test(word));
  const libraries = ['--start-no-unused-arguments', '-lc++', '-lc++abi', '--end-no-unused-arguments'];
  // The C++ libraries for WASI have no exceptions.
  return usesCPlusPlus(args) ? ['-fno-exceptions', ...kept, ...libraries] : kept;
}

/** Whether a linker's command has all its parts. Asking is several times faster than trying to build something. */
function canLink([linker, ...words]: string[], libraries: string[]): boolean {
  const folders = words.filter((word) => word.startsWith('-L')).map((word) => word.slice(2));
  return (
    [linker, ...words.filter((word) => /\.[oa]$/.test(word))].every((file) => existsSync(file)) &&
    libraries.every((name) => folders.some((folder) => existsSync(join(folder, name))))
  );
}

/** The command, with the first target for which it can build. One that it accepts without a warning is better. */
function withTarget([command, ...given]: string[], args: string[]): string[] | undefined {
  const libraries = ['libc.a', ...(usesCPlusPlus(args) ? ['libc++.a'] : [])];
  let fallback: string[] | undefined;
  for (const target of TARGETS) {
    const { status, stderr } = spawnSync(command, [...given, target, '-###', '-lc'], { encoding: 'utf8' });
    const { steps, remarks } = planIn(status === 0 ? stderr : '');
    if (steps.length === 0 || !canLink(steps[0], libraries)) continue;
    if (remarks.length === 0) return [command, ...given, target];
    fallback ??= [command, ...given, target];
  }
  return fallback;
}

/** Beside this package, or else in the user's project. */
export function packageEntry(): string | undefined {
  for (const from of [import.meta.url, resolve('index.js')]) {
    try {
      return createRequire(from).resolve(PACKAGE);
    } catch {
      // It is not there.
    }
  }
  return undefined;
}

/** A compiler that the user has named is used even if it fails here, so that it can say why. */
export async function findCompiler(args: string[]): Promise<Compiler | undefined> {
  const { SYSVIPC_CC: named, WASI_SDK_PATH: sdk } = process.env;
  const chosen = named
    ? existsSync(named)
      ? [named]
      : named.trim().split(/\s+/)
    : sdk
      ? [join(sdk, 'bin', 'clang')]
      : undefined;
  if (chosen?.[0] !== PACKAGE) {
    if (chosen?.some((word) => /^--?target(=|$)/.test(word))) return chosen;
    const found = withTarget(chosen ?? ['clang'], args) ?? (chosen && [...chosen, TARGETS[1]]);
    if (found) return found;
  }
  const entry = packageEntry();
  return entry === undefined ? undefined : import(pathToFileURL(entry).href);
}
