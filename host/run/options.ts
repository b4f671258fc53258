// From what a caller of `run` gives to a program that is ready to start.

import { ModuleError } from '../binary/module-error.js';
import { checkOptions, isBytes, wrongType } from '../common/arguments.js';
import { builtin, IN_NODE } from '../common/platform.js';
import { decodeText, encodeText, latin1Of, printable } from '../common/text.js';
import { CallerError } from '../files/errno.js';
import { standardFile } from '../files/host/standard.js';
import { type HostSystem, hostSystem } from '../files/host/system.js';
import { MemoryTree } from '../files/memory/tree.js';
import { OpenFile } from '../files/open-file.js';
import { InputStream, OutputStream, type Pull } from '../files/streams.js';
import { CREDENTIAL_NAMES, type Credentials, encodeCredentials } from '../kernel/credentials.js';
import { bytesAt, bytesIn, type ModuleBytes } from '../load/compile.js';
import { openDescriptors } from './directories.js';
import { prepare, type Prepared } from './prepare.js';
import type { Program } from './supervisor/member.js';

export interface RunProgram extends Credentials {
  /** A WASI command. A string is a file's path in Node, and a URL in a page. */
  program: ModuleBytes | WebAssembly.Module | URL | string;
  /** Its `argv`, which starts with its own name. Default: that name alone. */
  args?: readonly string[];
  env?: Readonly<Record<string, string>>;
  /** Default: nothing to read. If an iterable throws, `run` kills the programs and rejects. */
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

function pullFrom(stdin: RunProgram['stdin'] = ''): Pull {
  const isWhole = typeof stdin === 'string' || isBytes(stdin);
  if (!isWhole && typeof stdin?.[Symbol.asyncIterator] !== 'function')
    throw wrongType('stdin', 'a string, a Uint8Array or an async iterable', stdin);
  const chunks = isWhole ? [stdin].values() : stdin[Symbol.asyncIterator]();
  async function next(): ReturnType<Pull> {
    for (let step; !(step = await chunks.next()).done;) {
      const bytes = typeof step.value === 'string' ? encodeText(step.value) : step.value;
      if (!isBytes(bytes)) throw wrongType('each chunk of stdin', 'a string or a Uint8Array', bytes);
      if (bytes.length > 0) return bytes;
    }
    return undefined;
  }
  return () => next().catch((error) => Promise.reject(new CallerError(error)));
}

function outputFrom(fd: 1 | 2, write: RunProgram['stdout'], terminal: boolean, system?: HostSystem): OpenFile {
  if (write) return new OutputStream(write, terminal);
  if (system) return standardFile(system, fd);
  const log = fd === 1 ? console.log : console.error;
  return new OutputStream((bytes) => log('%s', decodeText(bytes).replace(/\n$/, '')), true);
}

/** How much of what came in place of a program is shown. */
const SHOWN_BYTES = 24;

async function prepareNamed(name: string, source: ModuleBytes | WebAssembly.Module): Promise<Prepared> {
  try {
    return await prepare(source);
  } catch (error) {
    if (!(error instanceof ModuleError)) throw error;
    const start =
      /not a WebAssembly file/.test(error.message) && bytesIn(source as ModuleBytes).subarray(0, SHOWN_BYTES);
    const found = start ? `; it ${start.length ? `starts with ${JSON.stringify(latin1Of(start))}` : 'is empty'}` : '';
    throw new ModuleError(error.code, printable(`${name}: ${error.message}${found}`));
  }
}

async function directoriesFrom(dirs: RunProgram['dirs'] = []): Promise<Record<string, string>> {
  const given = stringsByName(
    'dirs',
    Array.isArray(dirs) ? Object.fromEntries(dirs.map((path) => [path, path])) : dirs,
  );
  if (given.length === 0) return {};
  if (!IN_NODE) throw new TypeError('dirs needs Node: a page has no directories, so pass files to run instead');
  const fs = await builtin('fs');
  for (const [, path] of given)
    if (!fs.statSync(path).isDirectory()) throw new TypeError(`dirs: ${path} is not a directory`);
  return Object.fromEntries(given.map(([name, path]) => [name, fs.realpathSync(path)]));
}

/** @internal `position` names a program that has no file. `known` saves preparing one twice. */
export async function programFrom(
  given: RunProgram,
  position: number,
  known: Map<unknown, Prepared>,
  memory: MemoryTree | undefined,
): Promise<Program> {
  checkOptions('run', given, NAMES);
  const { program, args, env = {}, stdin, stdout, stderr, terminal = false, dirs, trace, ...credentials } = given;
  for (const [name, value] of Object.entries({ stdout, stderr, trace }))
    if (value !== undefined && typeof value !== 'function') throw wrongType(name, 'a function', value);
  if (args !== undefined && !Array.isArray(args)) throw wrongType('args', 'an array', args);
  encodeCredentials(credentials);
  const isPlace = typeof program === 'string' || program instanceof URL;
  const name = (isPlace && String(program).split(/[/\\]/).pop()) || 'program';
  const prepared =
    known.get(program) ??
    (await prepareNamed(
      isPlace ? String(program) : `programs[${position}]`,
      isPlace ? await bytesAt(program) : program,
    ));
  known.set(program, prepared);
  const words = args?.length ? Array.from(args, (word) => cString('each of args', word)) : [name];
  const [pull, system] = [pullFrom(stdin), IN_NODE ? await hostSystem() : undefined];
  const advice = (path: string): string => `dirs: [${JSON.stringify(path)}] to its options, or pass files to run`;
  const directories = { dirs: await directoriesFrom(dirs), system, memory, advice };
  const complain = async (line: string): Promise<unknown> =>
    stderr ? stderr(encodeText(`sysvipc: ${printable(line)}\n`)) : console.error('sysvipc: %s', printable(line));
  return {
    ...prepared,
    args: words,
    env: Object.fromEntries(stringsByName('env', env)),
    credentials,
    open() {
      const output = outputFrom(1, stdout, terminal, system);
      const streams = [
        new InputStream(pull, terminal, terminal ? output : undefined),
        output,
        outputFrom(2, stderr, terminal, system),
      ];
      const say = (line: string): unknown => complain(`${words[0]}: ${line}`).catch(() => undefined);
      return openDescriptors(streams, directories, prepared, say);
    },
    trace,
    complain,
  };
}
