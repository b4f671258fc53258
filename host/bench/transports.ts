// Ways of moving a message from one worker to another. Each copies it in and out. linux.c has the same, but for the last.

import { FUTEX_WAIT, FUTEX_WAKE, MAP_SHARED, MsgBuf, O_RDWR, type Process } from 'sysvipc-wasm';
import { fail, READ_WRITE } from './paths.js';

/** Messages that can be under way at once. */
export const SLOTS = 4;
/** Before the slots, the counts of messages sent and received lie a few cache lines apart. */
export const RING_HEAD = 256;
const [SENT, RECEIVED] = [0, 32];
/** Then it yields, in case both workers share a core. */
const SPINS = 1e5;

export const TRANSPORTS = [
  'segment, spinning',
  'segment, semaphores',
  'object, futexes',
  'queue',
  'postMessage',
] as const;

export type Transport = (typeof TRANSPORTS)[number];

/** The ids for one direction. The set counts the filled slots, and then the free ones. */
export interface Line {
  segment: number;
  set: number;
  queue: number;
  /** The name of a shared memory object. */
  object: string;
}

export interface Channel {
  send(): void;
  receive(): void;
}

function spinWhile(counts: Int32Array, index: number, value: number): void {
  for (let spins = 1; Atomics.load(counts, index) === value; spins++)
    if (spins % SPINS === 0) Atomics.wait(counts, index, value, 0.01);
}

export function mapObject(p: Process, name: string, size: number): number {
  return p.mmap(0, size, READ_WRITE, MAP_SHARED, p.shmOpen(name, O_RDWR));
}

/** One end uses only `send`, and the other only `receive`. */
export function openChannel(
  p: Process,
  transport: Transport,
  { segment, set, queue, object }: Line,
  size: number,
): Channel {
  const message = new Uint8Array(size).fill(1);
  if (transport === 'queue') {
    const received = new MsgBuf(message);
    return {
      send: () => p.msgsnd(queue, 1, message) < 0 && fail(),
      receive: () => p.msgrcv(queue, received) < 0 && fail(),
    };
  }
  const address = transport === 'object, futexes' ? mapObject(p, object, RING_HEAD + SLOTS * size) : p.shmat(segment);
  const ring = p.view(address, RING_HEAD + SLOTS * size);
  const slots = Array.from({ length: SLOTS }, (_, i) => ring.subarray(RING_HEAD + i * size).subarray(0, size));
  const counts = new Int32Array(ring.buffer, ring.byteOffset, RING_HEAD / 4);
  let done = 0;
  if (transport === 'segment, spinning') {
    return {
      send() {
        spinWhile(counts, RECEIVED, done - SLOTS);
        slots[done % SLOTS].set(message);
        Atomics.store(counts, SENT, ++done);
      },
      receive() {
        spinWhile(counts, SENT, done);
        message.set(slots[done % SLOTS]);
        Atomics.store(counts, RECEIVED, ++done);
      },
    };
  }
  if (transport === 'object, futexes') {
    return {
      send() {
        while (Atomics.load(counts, RECEIVED) === done - SLOTS)
          p.futex(address + 4 * RECEIVED, FUTEX_WAIT, done - SLOTS);
        slots[done % SLOTS].set(message);
        Atomics.store(counts, SENT, ++done);
        p.futex(address + 4 * SENT, FUTEX_WAKE, 1);
      },
      receive() {
        while (Atomics.load(counts, SENT) === done) p.futex(address + 4 * SENT, FUTEX_WAIT, done);
        message.set(slots[done % SLOTS]);
        Atomics.store(counts, RECEIVED, ++done);
        p.futex(address + 4 * RECEIVED, FUTEX_WAKE, 1);
      },
    };
  }
  const [take, give] = [-1, 1].map((sem_op) => [0, 1].map((sem_num) => [{ sem_num, sem_op }]));
  return {
    send() {
      if (p.semop(set, take[1]) < 0) fail();
      slots[done++ % SLOTS].set(message);
      if (p.semop(set, give[0]) < 0) fail();
    },
    receive() {
      if (p.semop(set, take[0]) < 0) fail();
      message.set(slots[done++ % SLOTS]);
      if (p.semop(set, give[1]) < 0) fail();
    },
  };
}
