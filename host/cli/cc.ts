import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { isatty } from 'node:tty';
import { fileURLToPath } from 'node:url';
import { carryOut, hasInput, requestOf } from '../toolchain/adapting.js';
import { type Item, valuesOf, wordsOf } from '../toolchain/command-line.js';
import { findCompiler, HOW_TO_GET_ONE } from '../toolchain/compilers.js';
import { wasiFlags } from '../toolchain/flags.js';
import { compileOnDisk } from '../toolchain/on-disk.js';
import { load, PACKAGE, type Packaged } from '../toolchain/packaged.js';
import { ALLOW_MISSING } from './cflags.js';
import type { Command } from './command.js';
import { HelpWanted } from './options.js';
import { causeOf, CommandError, misuse, write } from './output.js';

const FOLDER = fileURLToPath(new URL('include', import.meta.url));
const ERASE_LINE = '\r\x1b[K';

/** On a terminal, one line that is rewritten and then erased. A log gets nothing, since build tools read it. */
function progress(): (text?: string) => void {
  let shown = '';
  return (text = '') => {
    if (isatty(2) && text !== shown) write(2, ERASE_LINE + (shown = text));
  };
}

async function compileWithPackage(packaged: Packaged, items: Item[], allowsMissing: boolean): Promise<number> {
  const show = progress();
  await load(packaged, (fraction) => show(`sysvipc: loading ${PACKAGE}: ${Math.floor(20 * fraction) * 5}%`));
  show(`sysvipc: compiling with ${PACKAGE}...`);
  const [stdout, stderr] = [1, 2].map((fd) => (bytes: Uint8Array) => (show(), write(fd, bytes)));
  const stdin = valuesOf(items, undefined).includes('-') ? readFileSync(0) : undefined;
  return compileOnDisk(packaged, items, { folder: FOLDER, allowsMissing }, { stdout, stderr, stdin });
}

function compileNatively([command, ...given]: string[], items: Item[], allowsMissing: boolean): number {
  const ours = hasInput(items) ? wasiFlags(FOLDER, allowsMissing) : [];
  const { status, error } = spawnSync(command, [...given, ...wordsOf(items), ...ours], { stdio: 'inherit' });
  if (error)
    throw new CommandError(`cannot run ${command}: ${causeOf(error)}; check SYSVIPC_CC and WASI_SDK_PATH`, 127);
  return status ?? 1;
}

/** Resolves to the compiler's status. */
export async function compileC(args: string[]): Promise<number> {
  const request = requestOf(args);
  const compiler = await findCompiler(request.usesCPlusPlus);
  if (!compiler) throw new CommandError(HOW_TO_GET_ONE, 127);
  return carryOut(request, async (items) =>
    Array.isArray(compiler)
      ? compileNatively(compiler, items, request.allowsMissing)
      : compileWithPackage(compiler, items, request.allowsMissing),
  );
}

export const cc: Command = {
  summary: 'compile C or C++ for WASI, as cc does for Linux',
  usage: ['[--allow-missing] [OPTIONS OF CLANG] FILE...'],
  options: ALLOW_MISSING,
  notes: [
    'It uses the first of: the command in $SYSVIPC_CC, the wasi-sdk in $WASI_SDK_PATH,',
    `a clang on the PATH that can build for WASI, and the npm package ${PACKAGE}.`,
    'Example: make CC="npx sysvipc cc"',
  ],
  async run(args) {
    if (args.includes('--help') || args.join() === '-h') throw new HelpWanted();
    if (args.length === 0) throw misuse('a file is missing');
    return compileC(args);
  },
};
