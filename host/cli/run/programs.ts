// From the words after `run` to programs that are ready to start.

import { readFileSync, statSync } from 'node:fs';
import { compile } from '../../wasi/compile.js';
import { ACCESSORS_MODULE, CALLS_MODULE, WASI_MODULE } from '../../wasi/import-modules.js';
import { caller } from '../caller.js';
import { type Options, type Parsed, parseOptions, wholeNumber } from '../options.js';
import { causeOf, codeOf, CommandError, misuse } from '../output.js';
import { STATE_OPTION } from '../state/option.js';
import { type Job, NOT_EXECUTABLE, NOT_FOUND } from './job.js';

export const OPTIONS = {
  uid: { value: 'N', help: "the program's user id (default: yours)" },
  gid: { value: 'N', help: "the program's group id (default: yours, or the value of --uid)" },
  env: { value: 'NAME[=VALUE]', help: 'set a variable, or pass yours on' },
  dir: { value: 'DIR[::NAME]', help: 'let the program use a directory, under its own name or NAME' },
  trace: { help: 'print the System V calls of all programs on standard error' },
  ...STATE_OPTION,
} satisfies Options;

export type Program = Omit<Job, 'ticket' | 'pid'>;

type Request = Omit<Program, 'module'>;

const LARGEST_ID = 2 ** 32 - 2;
const PROVIDED = [WASI_MODULE, CALLS_MODULE, ACCESSORS_MODULE];

function variable(text: string): [name: string, value: string][] {
  const [, name, given] = /^([^=]*)(?:=(.*))?$/s.exec(text) as string[];
  if (!name) throw misuse(`--env needs a name, not '${text}'`);
  const value: unknown = given ?? process.env[name];
  return typeof value === 'string' ? [[name, value]] : [];
}

function directory(text: string): [name: string, path: string] {
  const [, path, name] = /^(.*?)(?:::(.*))?$/s.exec(text) as string[];
  try {
    if (statSync(path).isDirectory()) return [name || path, path];
  } catch (error) {
    throw new CommandError(`--dir ${path}: ${causeOf(error)}`);
  }
  throw new CommandError(`--dir ${path}: not a directory`);
}

function requestFrom({ options, operands: args }: Group): Request {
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
    preopens: Object.fromEntries(given('dir').map(directory)),
    trace: given('trace').length > 0,
    credentials: { ...user, gid: gid ?? user.gid },
  };
}

function requireCommand(module: WebAssembly.Module): void {
  const foreign = WebAssembly.Module.imports(module).find((entry) => !PROVIDED.includes(entry.module));
  if (foreign) throw new Error(`it imports ${foreign.module}.${foreign.name}, which is not part of WASI preview 1`);
  const exported = WebAssembly.Module.exports(module).map(({ name, kind }) => `${kind} ${name}`);
  const missing = ['function _start', 'memory memory'].find((entry) => !exported.includes(entry));
  if (missing) throw new Error(`not a WASI command: it does not export ${missing.split(' ')[1]}`);
}

async function load(file: string): Promise<WebAssembly.Module> {
  try {
    const module = await compile(readFileSync(file));
    requireCommand(module);
    return module;
  } catch (error) {
    throw new CommandError(`${file}: ${causeOf(error)}`, codeOf(error) === 'ENOENT' ? NOT_FOUND : NOT_EXECUTABLE);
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

/** Loads them all before any starts, so that none is left waiting for a partner that never comes. */
export async function programsFrom(groups: Group[]): Promise<Program[]> {
  const requests = groups.map(requestFrom);
  const trace = requests.some((request) => request.trace);
  const modules = new Map<string, WebAssembly.Module>();
  const programs: Program[] = [];
  for (const request of requests) {
    const [file] = request.args;
    const module = modules.get(file) ?? (await load(file));
    modules.set(file, module);
    programs.push({ ...request, trace, module });
  }
  return programs;
}
