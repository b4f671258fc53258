// The imports that a rewritten program calls for addresses in attachments. Most are the kernel's own functions.
// The kernel does not see the program's memory, so the copies that the program cannot make itself are here.

import { Failure } from '../../assembly/shared/protocol.js';
import { Reader } from '../binary/bytes.js';
import { copyBytes } from '../common/bytes.js';
import { errorFor, type KernelError } from '../common/errors.js';
import type { KernelExports } from '../module/exports.js';
import type { Instance } from '../module/imports.js';
import type { Link } from '../module/link.js';
import { ACCESSOR_NAMES, DATA_SECTION } from '../passes/segments/contract.js';
import { catchUpWhenIdle } from './idle.js';
import type { Space } from './space.js';

/** What a program's exported function throws when it accesses an address that it may not. */
export interface SegmentationFault extends WebAssembly.RuntimeError {
  readonly code: 'SIGSEGV';
  readonly address: number;
}

export function isSegmentationFault(error: unknown): error is SegmentationFault {
  return error instanceof WebAssembly.RuntimeError && 'code' in error && error.code === 'SIGSEGV';
}

const KERNEL_FRAMES = 12;

/** Throws a real trap that carries the error's facts, so that no `catch_all` in the program can swallow it. */
function trapWith(kernel: KernelExports, { message, code, address }: KernelError): never {
  // The kernel's own frames must not crowd out the program's.
  const engine = Error as { stackTraceLimit?: number };
  const { stackTraceLimit } = engine;
  try {
    if (stackTraceLimit) engine.stackTraceLimit = stackTraceLimit + KERNEL_FRAMES;
    throw kernel.trap();
  } catch (caught) {
    const trap = caught as Error;
    const stack = trap.stack?.replace(trap.message, message);
    throw Object.assign(trap, { message, code, address, stack });
  } finally {
    if (stackTraceLimit) engine.stackTraceLimit = stackTraceLimit;
  }
}

/** A table of windows goes once its program has been collected, which nothing but its imports can tell. */
const collected = new FinalizationRegistry<() => void>((drop) => drop());

function dropperOf(link: WeakRef<Link>, table: number): () => void {
  return () => {
    try {
      link.deref()?.exports.dropWindows(table);
    } catch {
      // The kernel is closed or stuck. The table goes with it, or with this thread.
    }
  };
}

/** @internal */
export interface Accessors {
  imports: WebAssembly.ModuleImports;
  /** Makes the program known to the kernel. One that has a global for its address gets a table of windows. */
  enter(address: WebAssembly.Global | undefined): void;
  /** Precondition: none of the program's code will run again. */
  release(): void;
}

/** The kernel instance of a released program, which spares the thread's next program making one. */
const released = new WeakMap<Link, Instance>();

function instanceFor(link: Link): Instance {
  const spare = released.get(link);
  released.delete(link);
  const instance: Instance =
    spare ??
    link.sibling((failure, detail) => {
      if (failure !== Failure.ThreadReaped) link.endCopy();
      instance.raw.rest(true);
      return trapWith(instance.raw, errorFor(failure, detail));
    });
  return instance;
}

function passiveData(module: WebAssembly.Module): Uint8Array[] {
  const input = new Reader(new Uint8Array(WebAssembly.Module.customSections(module, DATA_SECTION)[0]));
  const segments: Uint8Array[] = [];
  input.each(() => segments.push(input.sized().rest()));
  return segments;
}

/** @internal */
export function accessorsFor(space: Space, module: WebAssembly.Module, onSummons?: () => void): Accessors {
  const { link, task, serial } = space.handle;
  const fail = (failure: Failure, detail: number): never => trapWith(kernel, errorFor(failure, detail));
  const instance = Object.assign(instanceFor(link), { onSummons });
  const kernel = instance.raw;
  // A supervisor, which summons, takes nothing from a process until its thread has stopped.
  kernel.bindGuest(task, serial, onSummons !== undefined);
  if (!onSummons) catchUpWhenIdle(link);
  let data: Uint8Array[] | undefined;

  /** The program's own memory, which must hold the range. */
  function own(address: number, length: number, fault: Failure): Uint8Array {
    const bytes = space.own(address + length);
    return address + length <= bytes.length ? bytes : fail(fault, Math.max(address, bytes.length));
  }

  function copyIn(to: number, source: Uint8Array, from: number, length: number): void {
    const at = kernel.locateForGuest(to, length, 1) >>> 0;
    if (at) copyBytes(source.subarray(from, from + length), link.bytes(at + length), at);
    else space.write(to >>> 0, source.subarray(from, from + length));
    link.endCopy();
  }

  function copyOut(to: number, from: number, length: number): void {
    const target = own(to, length, Failure.WriteFault);
    const at = kernel.locateForGuest(from, length, 0) >>> 0;
    if (at) copyBytes(link.bytes(at + length).subarray(at, at + length), target, to);
    else target.set(space.read(from >>> 0, length), to);
    link.endCopy();
  }

  // An address in an attachment arrives as a negative number.
  const imports = {
    ...Object.fromEntries(ACCESSOR_NAMES.map((name) => [name, Reflect.get(kernel, name)])),
    copy(to: number, from: number, length: number): void {
      if (length === 0) return;
      if (to >= 0) copyOut(to, from, length >>> 0);
      else if (from >= 0) copyIn(to, own(from, length >>> 0, Failure.ReadFault), from, length);
      else kernel.copyWithin(to, from, length);
    },
    init(to: number, from: number, length: number, segment: number): void {
      const source = (data ??= passiveData(module))[segment];
      if ((from >>> 0) + (length >>> 0) > source.length) kernel.trap();
      if (length !== 0) copyIn(to, source, from, length);
    },
  };
  let drop: (() => void) | undefined;

  function enter(address: WebAssembly.Global | undefined): void {
    const table = instance.exports.makeWindows(address !== undefined);
    if (address) address.value = kernel.slotsAddress();
    if (table === 0) return;
    drop = dropperOf(new WeakRef(link), table);
    collected.register(imports.copy, drop, drop);
  }

  function release(): void {
    if (drop && collected.unregister(drop)) drop();
    released.set(link, Object.assign(instance, { onSummons: undefined }));
  }

  return { imports, enter, release };
}
