// Finding a compiler for WASI.

import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ACCEPT_OLD_FLAGS, quietly } from './flags.js';
import { PACKAGE, type Packaged } from './packaged.js';
import { planIn } from './plan.js';

/** A command with its first arguments, or the package. */
export type Compiler = string[] | Packaged;

export const HOW_TO_GET_ONE =
  `there is no compiler for WASI. Run npm install ${PACKAGE}, or set WASI_SDK_PATH to a wasi-sdk, or on Debian run ` +
  'apt-get install clang lld wasi-libc libclang-rt-14-dev-wasm32';

/** Older and newer names of one target. A toolchain may have its libraries under only one. */
const TARGETS = ['--target=wasm32-wasi', '--target=wasm32-wasip1'];

/** Debian's clang looks here too, where a feature test would find all the headers of Linux. */
const HOST_HEADERS = ['/usr/include', '/usr/local/include'];

/** The flags that keep a compiler's step to the headers for WASI. */
function withoutHostHeaders(step: string[]): string[] {
  const folders = step.filter((_, i) => step[i - 1] === '-internal-isystem');
  if (!folders.includes(HOST_HEADERS[0])) return [];
  const kept = folders.filter((folder) => !HOST_HEADERS.includes(folder));
  return quietly(['-nostdinc', '-nostdinc++', ...kept.flatMap((folder) => ['-idirafter', folder])]);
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
function withTarget([command, ...given]: string[], usesCPlusPlus: boolean): string[] | undefined {
  const libraries = ['libc.a', ...(usesCPlusPlus ? ['libc++.a'] : [])];
  const trial = ['-###', usesCPlusPlus ? '-xc++' : '-xc', '-'];
  let fallback: string[] | undefined;
  for (const target of TARGETS) {
    const { status, stderr } = spawnSync(command, [...given, target, ...trial], { encoding: 'utf8' });
    const { steps, remarks } = planIn(status === 0 ? stderr : '');
    if (
      steps.length < 2 ||
      !canLink(
        steps[1].filter((word) => word !== steps[0][steps[0].indexOf('-o') + 1]),
        libraries,
      )
    )
      continue;
    const found = [command, ...given, target, ...withoutHostHeaders(steps[0])];
    if (remarks.length === 0) return found;
    // Otherwise every build with -Werror would fail, over a name that the user did not choose.
    fallback ??= [...found, ...(remarks.join().includes('-Wdeprecated') ? ACCEPT_OLD_FLAGS : [])];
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
export async function findCompiler(usesCPlusPlus: boolean): Promise<Compiler | undefined> {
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
    const found = withTarget(chosen ?? ['clang'], usesCPlusPlus) ?? (chosen && [...chosen, TARGETS[1]]);
    if (found) return found;
  }
  const entry = packageEntry();
  return entry === undefined ? undefined : import(pathToFileURL(entry).href);
}
