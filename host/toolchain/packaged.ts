// clang and its linker from the package @yowasp/clang, which are WebAssembly and work on files in memory. They run in
// Node and in a page.

import { Writer } from '../binary/bytes.js';
import { isBytes } from '../common/arguments.js';
import { decodeText, encodeText } from '../common/text.js';
import { planIn } from './plan.js';

/** What this needs of the package. */
export interface Tree {
  [name: string]: Tree | string | Uint8Array;
}

export interface Packaged {
  runLLVM(args: string[] | undefined, files: Tree, options: object): Promise<Tree> | Tree | undefined;
}

export const PACKAGE = '@yowasp/clang';
/** Where the headers and the library are to be put. */
export const OUR_FOLDER = '/sysvipc';

/** By absolute paths. One that ends in a slash is a directory. */
export type Files = Map<string, Uint8Array>;

export interface Outcome {
  status: number;
  files: Files;
}

export interface Listeners {
  stdout(bytes: Uint8Array): void;
  stderr(bytes: Uint8Array): void;
  stdin?: Uint8Array;
}

function treeOf(files: Files): Tree {
  const root: Tree = Object.create(null);
  for (const [path, bytes] of files) {
    const names = path.split('/').slice(1);
    const last = names.pop() as string;
    const folder = names.reduce((parent, name) => (parent[name] ??= Object.create(null)) as Tree, root);
    if (last) folder[last] = bytes;
  }
  return root;
}

function filesIn(tree: Tree, folder = '/', files: Files = new Map()): Files {
  for (const [name, entry] of Object.entries(tree)) {
    if (isBytes(entry) || typeof entry === 'string')
      files.set(folder + name, typeof entry === 'string' ? encodeText(entry) : entry);
    else filesIn(entry, `${folder}${name}/`, files.set(`${folder}${name}/`, new Uint8Array(0)));
  }
  return files;
}

/** Fetches and compiles the compiler, unless that has been done. */
export async function load(packaged: Packaged, onProgress: (fraction: number) => void): Promise<void> {
  const fetchProgress = (event: { doneLength: number; totalLength: number }): void =>
    onProgress(Math.min(event.doneLength / event.totalLength, 1));
  await packaged.runLLVM(undefined, {}, { fetchProgress });
}

/** `words` starts with the name of one of LLVM's tools. Precondition: the package has been loaded. */
export async function runTool(
  packaged: Packaged,
  words: string[],
  files: Files,
  listeners: Listeners,
): Promise<Outcome> {
  let input = listeners.stdin ?? new Uint8Array(0);
  const options = {
    decodeASCII: false,
    stdout: (bytes: Uint8Array | null) => bytes && listeners.stdout(bytes),
    stderr: (bytes: Uint8Array | null) => bytes && listeners.stderr(bytes),
    stdin(length: number) {
      const taken = input.subarray(0, length);
      input = input.subarray(length);
      return taken.length > 0 ? taken : null;
    },
  };
  try {
    return { status: 0, files: filesIn((await packaged.runLLVM(words, treeOf(files), options)) as Tree) };
  } catch (error) {
    const { code } = error as { code?: unknown };
    if (typeof code !== 'number') throw error;
    return { status: code, files };
  }
}

/**
 * The driver cannot start other programs here, so it is asked for its steps, which are then made in turn. The package's
 * own `runClang` does the same, but makes none of them, and reports success, if the driver has a warning.
 */
export async function runClang(
  packaged: Packaged,
  args: string[],
  files: Files,
  listeners: Listeners,
): Promise<Outcome> {
  const plan = new Writer();
  const asking = { stdout: () => undefined, stderr: (bytes: Uint8Array) => void plan.copy(bytes) };
  let outcome = await runTool(packaged, ['clang', '-###', ...args], files, asking);
  const { steps, remarks } = planIn(decodeText(plan.result()));
  // A driver that is asked about itself answers before it plans anything.
  if (steps.length === 0 && outcome.status === 0) return runTool(packaged, ['clang', ...args], files, listeners);
  if (remarks.length > 0) listeners.stderr(encodeText(`${remarks.join('\n')}\n`));
  for (const words of steps) {
    if (outcome.status === 0)
      outcome = await runTool(packaged, words[0] ? words : words.slice(1), outcome.files, listeners);
  }
  return outcome;
}
