// From the words after `run` to what each program is to be, as plain data.

import { mkdtempSync, readFileSync, realpathSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Directories } from '../../run/directories.js';
import { NOT_EXECUTABLE } from '../../run/protocol.js';
import type { Program } from '../../run/supervisor/member.js';
import { FTOK_ANYWHERE } from '../../toolchain/flags.js';
import { isSource } from '../../toolchain/languages.js';
import { caller } from '../caller.js';
import { type Options, type Parsed, parseOptions, wholeNumber } from '../options.js';
import { causeOf, codeOf, CommandError, misuse } from '../output.js';
import { STATE_OPTION } from '../state/option.js';

export const OPTIONS = {
  uid: { value: 'N', help: "the program's user id (default: yours)" },
  gid: { value: 'N', help: "the program's group id (default: yours, or the value of --uid)" },
  env: { value: 'NAME[=VALUE]', help: 'set a variable, or pass yours on' },
  dir: { value: 'DIR[::NAME]', help: 'let the program use a directory, under its own name or NAME' },
  trace: { help: 'print the IPC calls of all programs on standard error' },
  summary: { help: 'count and time those calls, and print a table at the end' },
  state: { ...STATE_OPTION.state, abbreviation: 's' },
} satisfies Options;

/** The first of `args` is the program's file. */
export interface Order extends Pick<Program, 'args' | 'env' | 'credentials'>, Pick<Directories, 'dirs' | 'umask'> {
  trace: boolean;
  summary: boolean;
  /** The command's directory, for a program that it has built from source. That one may use ftok on any path. */
  cwd?: string;
}

const LARGEST_ID = 2 ** 32 - 2;
const NOT_FOUND = 127;

function variable(text: string): [name: string, value: string][] {
  const [, name, given] = /^([^=]*)(?:=(.*))?$/s.exec(text) as string[];
  if (!name) throw misuse(`--env needs a name, not '${text}'`);
  const value: unknown = given ?? process.env[name];
  return typeof value === 'string' ? [[name, value]] : [];
}

function directory(text: string): [name: string, path: string] {
  const [, path, name] = /^(.*?)(?:::(.*))?$/s.exec(text) as string[];
  try {
    if (statSync(path).isDirectory()) return [name || path, realpathSync.native(path)];
  } catch (error) {
    throw new CommandError(`--dir ${path}: ${causeOf(error)}`);
  }
  throw new CommandError(`--dir ${path}: not a directory`);
}

function orderFrom({ options, operands: args }: Group): Order {
  if (args.length === 0) throw misuse('a program is missing');
  const given = (wanted: keyof typeof OPTIONS): string[] =>
    options.filter(([name]) => name === wanted).map(([, value]) => value);
  const [uid, gid] = (['uid', 'gid'] as const).map((id) =>
    given(id)
      .map((text) => wholeNumber(id, text, LARGEST_ID))
      .pop(),
  );
  const user = uid === undefined ? caller() : { uid, gid: uid };
  return {
    args,
    env: Object.fromEntries(given('env').flatMap(variable)),
    dirs: Object.fromEntries(given('dir').map(directory)),
    trace: given('trace').length > 0,
    summary: given('summary').length > 0,
    cwd: isSource(args[0]) ? process.cwd() : undefined,
    credentials: { ...user, gid: gid ?? user.gid },
  };
}

export function refusal(file: string, error: unknown): CommandError {
  return new CommandError(`${file}: ${causeOf(error)}`, codeOf(error) === 'ENOENT' ? NOT_FOUND : NOT_EXECUTABLE);
}

/** Builds it with no options, in a folder that does not last. */
async function built(source: string): Promise<Uint8Array> {
  const { compileC } = await import('../cc.js');
  const folder = mkdtempSync(join(tmpdir(), 'sysvipc-'));
  try {
    const status = await compileC([
      source.startsWith('-') ? `./${source}` : source,
      FTOK_ANYWHERE,
      '-o',
      join(folder, 'a.wasm'),
    ]);
    if (status !== 0) throw new CommandError(`${source}: it does not build`, NOT_EXECUTABLE);
    return readFileSync(join(folder, 'a.wasm'));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export async function readProgram(file: string): Promise<Uint8Array> {
  try {
    const bytes = readFileSync(file);
    return isSource(file) ? await built(file) : bytes;
  } catch (error) {
    throw error instanceof CommandError ? error : refusal(file, error);
  }
}

/** A program's options, and its file and arguments. */
type Group = Parsed<keyof typeof OPTIONS>;

export function groupsOf(args: string[]): Group[] {
  const groups: string[][] = [[]];
  for (const word of args) {
    if (word === ':') groups.push([]);
    else groups[groups.length - 1].push(word);
  }
  return groups.map((words) => parseOptions(OPTIONS, words, 'leading'));
}

export function ordersFrom(groups: Group[]): Order[] {
  const orders = groups.map(orderFrom);
  const [trace, summary] = [orders.some((order) => order.trace), orders.some((order) => order.summary)];
  return orders.map((order) => ({ ...order, trace, summary }));
}
