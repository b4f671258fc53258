// One guest: its registers, its RAM, and the two system calls that are the emulator's own.

import { ENOSYS, type Kernel, type Process } from 'sysvipc-wasm';
import { type Bus, type Registers, step } from './cpu.js';
import { attached, processFor } from './ipc.js';

const RAM_SIZE = 1 << 18;
const [SP, A0, A7] = [2, 10, 17];
const [WRITE, EXIT] = [64n, 93n];
const PT_LOAD = 1;

/** Plain data, so that saving it is copying it. */
export interface GuestState extends Registers {
  pid: number;
  ram: Uint8Array;
}

export function loadElf(pid: number, file: Uint8Array): GuestState {
  const elf = new DataView(file.buffer, file.byteOffset);
  const long = (at: number): number => Number(elf.getBigUint64(at, true));
  const state = { pid, ram: new Uint8Array(RAM_SIZE), x: new BigInt64Array(32), pc: long(24) };
  for (let i = 0, at = long(32); i < elf.getUint16(56, true); i++, at += elf.getUint16(54, true))
    if (elf.getUint32(at, true) === PT_LOAD)
      state.ram.set(file.subarray(long(at + 8), long(at + 8) + long(at + 32)), long(at + 16));
  state.x[SP] = BigInt(RAM_SIZE);
  return state;
}

export class Guest implements Bus {
  readonly process: Process;
  status: number | undefined;
  /** Set while a system call is under way. `pc` stays at the `ecall`, so a restored guest makes the call again. */
  call: Promise<void> | undefined;

  constructor(
    kernel: Kernel,
    readonly state: GuestState,
    private readonly print: (text: string) => void,
  ) {
    this.process = processFor(kernel, state.pid, state.ram);
  }

  #bytes(address: number, size: number, writes: boolean): Uint8Array {
    const isRam = address >= 0 && address + size <= RAM_SIZE;
    return isRam ? this.state.ram.subarray(address, address + size) : attached(this.process, address, size, writes);
  }

  load(address: number, size: number): bigint {
    return this.#bytes(address, size, false).reduceRight((value, byte) => (value << 8n) | BigInt(byte), 0n);
  }

  store(address: number, size: number, value: bigint): void {
    this.#bytes(address, size, true).forEach((_, i, bytes) => (bytes[i] = Number((value >> BigInt(8 * i)) & 255n)));
  }

  #ownCall(number: bigint, [first, address, length]: BigInt64Array): number {
    if (number === WRITE) {
      this.print(String.fromCharCode(...this.#bytes(Number(address), Number(length), false)));
      return Number(length);
    }
    if (number !== EXIT) return -ENOSYS;
    this.process.exit();
    return (this.status = Number(first));
  }

  /** Runs up to the next system call, or for `limit` instructions. */
  run(limit: number): void {
    const { state } = this;
    for (let done = 0; step(state, this);) if (++done === limit) return;
    const [number, args] = [state.x[A7], state.x.slice(A0, A0 + 6)];
    this.call = this.process.forwardAsync(number, ...args).then((result) => {
      state.x[A0] = BigInt(result ?? this.#ownCall(number, args));
      state.pc += 4;
      this.call = undefined;
    });
  }
}
