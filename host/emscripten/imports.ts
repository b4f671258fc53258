// Wraps the imports that Emscripten gives a program, so that its C library takes pointers into attachments.

import { Failure } from '../../assembly/shared/protocol.js';
import { unsupported } from '../binary/module-error.js';
import { highWord, isInt, lowWord } from '../common/arguments.js';
import { errorFor } from '../common/errors.js';
import { WASI_ERRNO } from '../load/errno.js';
import { ForeignDescriptors } from '../load/foreign-descriptors.js';
import { Space } from '../load/space.js';
import { type Argument, unsigned, type WasiFunction } from '../load/staging.js';
import { withAttachedPointers } from '../load/wasi-pointers/adapt.js';
import { REGULAR_FILE } from '../load/wasi-pointers/transfers.js';
import { WASI_MODULE } from '../passes/import-modules.js';
import { callWithCopies, type LibraryCall } from './copies.js';
import { teacherFor } from './objects.js';
import {
  COPIERS,
  mayUsePointers,
  RETURNING_POINTERS,
  SIGNATURES,
  TIME_CONVERSIONS,
  timeConversion,
  WIDE_ARGUMENTS,
} from './signatures.js';

/** The words of a signature whose arguments hold pointers themselves. */
const NESTED = ['more', 'message', 'reply'];

function staging(space: Space, name: string, call: LibraryCall, wordsFor: (args: Argument[]) => string[]): LibraryCall {
  return (...args) => {
    const words = wordsFor(args);
    if (!words.some((word, i) => word !== '-' && (args[i] < 0 || NESTED.includes(word)))) return call(...args);
    const outcome = callWithCopies(space, words, RETURNING_POINTERS.includes(name), call, args);
    if (typeof outcome !== 'number') return outcome.result;
    if (name.startsWith('__syscall_')) return -outcome;
    // On Linux these are no system calls, and a bad pointer ends the program.
    if (outcome === WASI_ERRNO.EFAULT) throw errorFor(Failure.ReadFault, unsigned(args.find((arg) => arg < 0) ?? 0));
    throw new RangeError(`the program's memory has no room for the arguments of ${name}`);
  };
}

function refusing(space: Space, name: string, call: LibraryCall): LibraryCall {
  return (...args) => {
    if (args.some((arg) => isInt(arg) && arg < 0 && space.isAttached(arg >>> 0)))
      throw unsupported(`Emscripten's ${name} cannot take a pointer into a segment`);
    return call(...args);
  };
}

function adapted(space: Space, name: string, call: LibraryCall, copy: LibraryCall): LibraryCall {
  const words = SIGNATURES.get(name);
  if (words) return staging(space, name, call, () => words);
  if (TIME_CONVERSIONS.includes(name)) return staging(space, name, call, timeConversion);
  if (COPIERS.includes(name))
    return (to, from, length) => (to < 0 || from < 0 ? (copy(to, from, length), to) : call(to, from, length));
  return mayUsePointers(name) ? refusing(space, name, call) : call;
}

/** Joins the halves of a 64-bit argument on the way to the wrappers for WASI, and splits it again behind them. */
function wasiCalls(
  space: Space,
  descriptors: ForeignDescriptors,
  given: WebAssembly.ModuleImports,
): WebAssembly.ModuleImports {
  const runtime: Record<string, WasiFunction> = Object.create(given);
  // A long read asks whether it may go on. Emscripten's answer is yes for all but its terminal, but only if it is imported.
  runtime.fd_fdstat_get ??= (fd, at) => (space.write(unsigned(at), Uint8Array.of(fd > 2 ? REGULAR_FILE : 0)), 0);
  const split = Object.entries(WIDE_ARGUMENTS).filter(([name, { count }]) => runtime[name]?.length > count);
  for (const [name, { at }] of split) {
    const call = runtime[name];
    runtime[name] = (...args) => call(...args.toSpliced(at, 1, lowWord(args[at]), highWord(args[at])));
  }
  const wrapped = descriptors.wrap(withAttachedPointers(space, runtime)) as Record<string, WasiFunction>;
  const joining = split.map(([name, { at }]) => {
    const wide = (args: Argument[]): bigint => (BigInt(args[at + 1]) << 32n) | BigInt(unsigned(args[at]));
    return [name, { value: (...args: Argument[]) => wrapped[name](...args.toSpliced(at, 2, wide(args))) }];
  });
  return Object.create(wrapped, Object.fromEntries(joining));
}

/** `copy` is memmove for any two addresses. */
export function adaptImports(
  given: WebAssembly.Imports,
  space: Space,
  descriptors: ForeignDescriptors,
  copy: LibraryCall,
  isInScript: (name: string) => boolean,
): WebAssembly.Imports {
  const teach = teacherFor(space, descriptors);
  const env = new Proxy(given.env ?? {}, {
    get(target, name: string) {
      const value = target[name];
      if (typeof value !== 'function' || !isInScript(name)) return value;
      return teach(name, adapted(space, name, value as LibraryCall, copy));
    },
  });
  return { env, [WASI_MODULE]: wasiCalls(space, descriptors, given[WASI_MODULE] ?? {}) };
}
