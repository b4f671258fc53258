// From what a caller of `run` gives to a program that is ready to start.

import { checkOptions, isBytes, wrongType } from '../common/arguments.js';
import { builtin, IN_NODE } from '../common/platform.js';
import { decodeText, encodeText, printable } from '../common/text.js';
import { CREDENTIAL_NAMES, type Credentials, encodeCredentials } from '../kernel/credentials.js';
import type { ModuleBytes } from '../link/compile.js';
import { hostStream } from './host-streams.js';
import { prepare, type Prepared } from './prepare.js';
import type { Program } from './supervisor/member.js';
import { Input, type Streams } from './supervisor/streams.js';

export interface RunProgram extends Credentials {
  /** A WASI command. A string is a file's path in Node, and a URL in a page. */
  program: ModuleBytes | WebAssembly.Module | URL | string;
  /** Its `argv`, which starts with its own name. Default: that name alone. */
  args?: readonly string[];
  env?: Readonly<Record<string, string>>;
  /** Default: nothing to read. */
  stdin?: string | Uint8Array | AsyncIterable<string | Uint8Array>;
  /** The program waits for a promise that this returns. Default: Node's own stream, or a page's console. */
  stdout?: (bytes: Uint8Array) => unknown;
  stderr?: (bytes: Uint8Array) => unknown;
  /** Whether the streams that are given count as a terminal, to which C writes each line at once. Default: false. */
  terminal?: boolean;
  /** In Node, the folders that it may use: by the names that it sees, or a list of those that keep their own. */
  dirs?: Readonly<Record<string, string>> | readonly string[];
  /** Gets a line for each System V call, as strace would print it. */
  trace?: (line: string) => unknown;
}

const NAMES: (keyof RunProgram)[] = [
  'program',
  'args',
  'env',
  'stdin',
  'stdout',
  'stderr',
  'terminal',
  'dirs',
  'trace',
  ...CREDENTIAL_NAMES,
];

function cString(name: string, value: unknown): string {
  if (typeof value !== 'string' || value.includes('\0')) throw wrongType(name, 'a string without NUL', value);
  return value;
}

function stringsByName(name: string, value: unknown): [string, string][] {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) throw wrongType(name, 'an object', value);
  return Object.entries(value).map(([key, text]) => [
    cString(`each name in ${name}`, key),
    cString(`${name}.${key}`, text),
  ]);
}

async function bytesAt(place: URL | string): Promise<ModuleBytes> {
  if (IN_NODE && (typeof place === 'string' || place.protocol === 'file:'))
    return (await builtin('fs')).promises.readFile(place);
  const response = await fetch(place);
  if (!response.ok) throw new Error(`cannot fetch ${place}: status ${response.status}`);
  return response.arrayBuffer();
}

function inputFrom(stdin: RunProgram['stdin'] = '', terminal: boolean): Input {
  const isWhole = typeof stdin === 'string' || isBytes(stdin);
  if (!isWhole && typeof stdin?.[Symbol.asyncIterator] !== 'function')
    throw wrongType('stdin', 'a string, a Uint8Array or an async iterable', stdin);
  const chunks = isWhole ? [stdin].values() : stdin[Symbol.asyncIterator]();
  return new Input(async () => {
    const { value } = await chunks.next();
    return typeof value === 'string' ? encodeText(value) : value;
  }, terminal);
}

async function outputFrom(fd: 1 | 2, write: RunProgram['stdout'], terminal: boolean): Promise<Streams[1]> {
  if (write) return { write, terminal };
  if (IN_NODE) return hostStream(fd, (await builtin('tty')).isatty(fd));
  const log = fd === 1 ? console.log : console.error;
  return { write: (bytes) => log('%s', decodeText(bytes).replace(/\n$/, '')), terminal: true };
}

async function directoriesFrom(dirs: RunProgram['dirs'] = []): Promise<Record<string, string>> {
  const given = stringsByName(
    'dirs',
    Array.isArray(dirs) ? Object.fromEntries(dirs.map((path) => [path, path])) : dirs,
  );
  if (given.length === 0) return {};
  if (!IN_NODE) throw new TypeError('dirs needs Node: a page has no directories');
  const fs = await builtin('fs');
  for (const [, path] of given)
    if (!fs.statSync(path).isDirectory()) throw new TypeError(`dirs: ${path} is not a directory`);
  return Object.fromEntries(given.map(([name, path]) => [name, fs.realpathSync(path)]));
}

/** @internal `known` saves preparing a program twice. */
export async function programFrom(given: RunProgram, known: Map<unknown, Prepared>): Promise<Program> {
  checkOptions('run', given, NAMES);
  const { program, args, env = {}, stdin, stdout, stderr, terminal = false, dirs, trace, ...credentials } = given;
  for (const [name, value] of Object.entries({ stdout, stderr, trace }))
    if (value !== undefined && typeof value !== 'function') throw wrongType(name, 'a function', value);
  if (args !== undefined && !Array.isArray(args)) throw wrongType('args', 'an array', args);
  encodeCredentials(credentials);
  const isPlace = typeof program === 'string' || program instanceof URL;
  const name = (isPlace && String(program).split(/[/\\]/).pop()) || 'program';
  const prepared = known.get(program) ?? (await prepare(isPlace ? await bytesAt(program) : program));
  known.set(program, prepared);
  return {
    ...prepared,
    args: args?.length ? Array.from(args, (word) => cString('each of args', word)) : [name],
    env: Object.fromEntries(stringsByName('env', env)),
    credentials,
    dirs: await directoriesFrom(dirs),
    streams: [inputFrom(stdin, terminal), await outputFrom(1, stdout, terminal), await outputFrom(2, stderr, terminal)],
    trace,
    complain: (line) =>
      stderr ? stderr(encodeText(`sysvipc: ${printable(line)}\n`)) : console.error('sysvipc: %s', printable(line)),
  };
}
