// The imports that a rewritten program calls for addresses in attachments. Most are the kernel's own functions.
// Only JavaScript sees both memories, so copies between them are here.

import { Failure } from '../../assembly/shared/protocol.js';
import { copyBytes, viewOf } from '../common/bytes.js';
import { errorFor, type KernelError } from '../common/errors.js';
import type { KernelExports } from '../module/exports.js';
import { Reader } from './rewrite/bytes.js';
import { ACCESSOR_NAMES, DATA_SECTION } from './rewrite/contract.js';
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

/** Up to here a loop is faster than making subarrays, and it allocates nothing. */
const SHORT_COPY = 256;

type Copier = (source: Uint8Array, from: number, target: Uint8Array, to: number, length: number) => void;

/** For one direction, so that its views seldom need renewing. */
function copier(): Copier {
  let lastSource: Uint8Array | undefined;
  let lastTarget: Uint8Array | undefined;
  let input: DataView;
  let output: DataView;
  return (source, from, target, to, length) => {
    if (length > SHORT_COPY) return copyBytes(source.subarray(from, from + length), target, to);
    if (source !== lastSource) input = viewOf((lastSource = source));
    if (target !== lastTarget) output = viewOf((lastTarget = target));
    let i = 0;
    for (; i + 4 <= length; i += 4) output.setInt32(to + i, input.getInt32(from + i, true), true);
    for (; i < length; i++) target[to + i] = source[from + i];
  };
}

function passiveData(module: WebAssembly.Module): Uint8Array[] {
  const input = new Reader(new Uint8Array(WebAssembly.Module.customSections(module, DATA_SECTION)[0]));
  const segments: Uint8Array[] = [];
  input.each(() => segments.push(input.sized().rest()));
  return segments;
}

/** @internal */
export async function accessorsFor(space: Space, module: WebAssembly.Module): Promise<WebAssembly.ModuleImports> {
  const { link, task, serial } = space.handle;
  const fail = (failure: Failure, detail: number): never => trapWith(kernel, errorFor(failure, detail));
  const kernel: KernelExports = await link.sibling(fail);
  kernel.bindGuest(task, serial);
  let data: Uint8Array[] | undefined;
  const [inward, outward] = [copier(), copier()];

  /** The program's own memory, which must hold the range. */
  function own(address: number, length: number, fault: Failure): Uint8Array {
    const bytes = space.own(address + length);
    return address + length <= bytes.length ? bytes : fail(fault, Math.max(address, bytes.length));
  }

  function copyIn(to: number, source: Uint8Array, from: number, length: number): void {
    const at = kernel.locateForGuest(to, length, 1) >>> 0;
    if (at) inward(source, from, link.bytes(at + length), at, length);
    else space.write(to >>> 0, source.subarray(from, from + length));
  }

  function copyOut(to: number, from: number, length: number): void {
    const target = own(to, length, Failure.WriteFault);
    const at = kernel.locateForGuest(from, length, 0) >>> 0;
    if (at) outward(link.bytes(at + length), at, target, to, length);
    else target.set(space.read(from >>> 0, length), to);
  }

  // An address in an attachment arrives as a negative number.
  return {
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
}
