// All that ties the emulator to sysvipc-wasm.

import { createKernel, type Kernel, type Process } from 'sysvipc-wasm';

export const startKernel = (saved?: Uint8Array): Promise<Kernel> => createKernel({ restore: saved });
export const saveKernel = (kernel: Kernel): Uint8Array => kernel.snapshot();

/** A guest's process: a new one, or the one that it had when the kernel was saved. */
export function processFor(kernel: Kernel, pid: number, ram: Uint8Array): Process {
  const process = kernel.process(pid) ?? kernel.spawn({ pid, abi: 'riscv64' });
  process.bind({ memory: ram });
  return process;
}

/** Bytes outside the guest's RAM. Throws SIGSEGV unless they are attached. */
export function attached(process: Process, address: number, size: number, writes: boolean): Uint8Array {
  return process.view(address, size, { readOnly: !writes });
}
