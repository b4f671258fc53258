import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { isatty } from 'node:tty';
import { fileURLToPath } from 'node:url';
import { adapted, findCompiler, HOW_TO_GET_ONE } from '../toolchain/compilers.js';
import { wasiFlags } from '../toolchain/flags.js';
import { compileOnDisk } from '../toolchain/on-disk.js';
import { load, PACKAGE, type Packaged } from '../toolchain/packaged.js';
import type { Command } from './command.js';
import { HelpWanted } from './options.js';
import { causeOf, CommandError, misuse, report, write } from './output.js';

const FOLDER = fileURLToPath(new URL('include', import.meta.url));
/** After this long, a log gets a line too. */
const SLOW_MILLISECONDS = 3000;
const ERASE_LINE = '\r\x1b[K';

/** On a terminal, one line that is rewritten and then erased. */
function progress(): (text?: string) => void {
  let [shown, start] = ['', performance.now()];
  return (text = '') => {
    if (isatty(2) && text !== shown) write(2, ERASE_LINE + (shown = text));
    if (isatty(2) || !text || performance.now() - start < SLOW_MILLISECONDS) return;
    report(text);
    start = Infinity;
  };
}

async function compileWithPackage(packaged: Packaged, args: string[]): Promise<number> {
  const show = progress();
  await load(packaged, (fraction) => show(`sysvipc: loading ${PACKAGE}: ${Math.floor(20 * fraction) * 5}%`));
  show(`sysvipc: compiling with ${PACKAGE}...`);
  const [stdout, stderr] = [1, 2].map((fd) => (bytes: Uint8Array) => (show(), write(fd, bytes)));
  const stdin = args.some((word, i) => word === '-' && args[i - 1] !== '-o') ? readFileSync(0) : undefined;
  return compileOnDisk(packaged, args, FOLDER, { stdout, stderr, stdin });
}

/** Resolves to the compiler's status. */
export async function compileC(args: string[]): Promise<number> {
  const compiler = await findCompiler(args);
  if (!compiler) throw new CommandError(HOW_TO_GET_ONE, 127);
  if (!Array.isArray(compiler)) return compileWithPackage(compiler, adapted(args));
  const [command, ...given] = compiler;
  const { status, error } = spawnSync(command, [...given, ...adapted(args), ...wasiFlags(FOLDER)], {
    stdio: 'inherit',
  });
  if (error)
    throw new CommandError(`cannot run ${command}: ${causeOf(error)}; check SYSVIPC_CC and WASI_SDK_PATH`, 127);
  return status ?? 1;
}

export const cc: Command = {
  summary: 'compile C or C++ for WASI, as cc does for Linux',
  usage: ['[OPTIONS OF CLANG] FILE...'],
  options: {},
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
