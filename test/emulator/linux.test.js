// The random traces against Linux, with each process a guest of an emulator in C.

import fc from 'fast-check';
import * as ipc from 'sysvipc-wasm';
import { beforeAll, it } from 'vitest';
import { expectSameAs, onLinux } from '../linux/replay.js';
import { CAPS, TRACES } from '../linux/traces.js';
import { compileForWasi } from '../support/compilers.js';
import { compile, describeUnless, missingForLinux, succeeds } from '../support/tools.js';
import { puppetAs } from './puppet.js';

const maskOf = (caps) => caps.reduce((mask, name) => mask + 2 ** (CAPS[name] ?? 40), 0);

/**
 * The methods of a process, made of the emulator's functions. The memory calls that have to fail for a hole stay the
 * process's own, since an emulator decides that. They still reach its hooks.
 */
function methodsFor({ c, text, bytes, buffer }, guest, process, adopt, comeTo) {
  let memory;
  const failing = (result, failure = -1) => (result < 0 ? ((process.errno = -result), failure) : result);
  const load = (from) => (guest.ram().set(from), (guest.user.size = from.length), from);
  const unload = (to, result) => (to.set(guest.ram().subarray(0, to.length)), result);
  const syscall = (...args) => unload(load(memory), guest.call(...args) ?? -ipc.ENOSYS);

  async function forwardAsync(...args) {
    const used = load(memory);
    let outcome = guest.start(...args);
    while (outcome === 'asleep') outcome = await new Promise(setImmediate).then(guest.poll).catch(() => 0);
    return unload(used, outcome);
  }

  function clone(flags, { pid }) {
    comeTo(pid);
    const child = guest.clone(flags);
    return typeof child === 'number' ? failing(child, null) : adopt(child, memory);
  }

  const plain =
    (name) =>
    (...args) =>
      failing(c[name](guest.pid, ...args));
  const named =
    (name) =>
    (path, ...args) =>
      plain(name)(text(path), ...args);
  return {
    bind: (bindings) => process.bind({ memory: (memory = bindings.memory) }),
    syscall,
    forwardAsync,
    syscallAsync: forwardAsync,
    clone,
    fork: (options) => clone(0, options),
    exit: plain('exit'),
    exec: plain('exec'),
    interrupt: () => plain('interrupt')(0),
    setCredentials: ({ caps, ...rest }) => guest.become({ ...rest, caps: maskOf(caps) }),
    shmget: (...args) => failing(syscall(29, ...args)),
    shmat: (...args) => failing(syscall(30, ...args)),
    shmdt: (...args) => failing(syscall(67, ...args)),
    read: (address) => [guest.peek(address)],
    write: (address, [value]) => guest.poke(address, value),
    unshare: plain('unshare'),
    setns: (other, flags) => plain('setns')(other.pid, flags),
    readProc(path) {
      const length = failing(c.read_proc(guest.pid, text(path), buffer, 1 << 20), null);
      return length === null ? null : Buffer.from(bytes(buffer, length)).toString();
    },
    writeProc: (path, content) => named('write_proc')(path, text(content, buffer), content.length),
    shmOpen: named('shm_open'),
    shmUnlink: named('shm_unlink'),
    memfdCreate: named('memfd_create'),
    dup: (handle) => plain('dup')(guest.pid, handle),
    close: plain('close'),
    ftruncate: (handle, size) => plain('ftruncate')(handle, BigInt(size)),
    fchmod: plain('fchmod'),
    addSeals: plain('add_seals'),
    fstat: (handle) => failing(guest.stat(handle), null),
    pwrite: (handle, from, position) => (
      bytes(buffer).set(from),
      plain('pwrite')(handle, buffer, from.length, BigInt(position))
    ),
    pread(handle, into, position) {
      const count = plain('pread')(handle, buffer, into.length, BigInt(position));
      into.set(bytes(buffer, Math.max(count, 0)));
      return count;
    },
    mmap: (address, length, prot, flags, handle, offset) =>
      failing(Number(c.mmap(guest.pid, BigInt(address), BigInt(length), prot, flags, handle, BigInt(offset)))),
  };
}

/** Stands in for a kernel. */
async function throughEmulator(kernel) {
  const puppet = await puppetAs(
    kernel.spawn({ abi: 'wasm32', uid: 0, pid: 3_000_000 }),
    compileForWasi('test/emulator/puppet.c', '-O1'),
  );
  let next = 1;
  // A guest cannot choose its pid, so those before Linux's are used up.
  function comeTo(pid) {
    for (; next < pid; next++) kernel.spawn().exit();
  }
  function adopt(guest, memory) {
    const process = kernel.process(guest.pid);
    next = guest.pid + 1;
    const methods = methodsFor(puppet, guest, process, adopt, comeTo);
    methods.bind({ memory });
    return new Proxy(process, { get: (_, name) => methods[name] ?? process[name].bind?.(process) ?? process[name] });
  }
  return {
    spawn({ pid, memory, ...credentials }) {
      if (!memory) return kernel.spawn({ pid, ...credentials });
      comeTo(pid);
      const process = adopt(puppet.spawn(), memory);
      process.setCredentials(credentials);
      return process;
    },
  };
}

const missing = missingForLinux() ?? (!succeeds('chrt', '--fifo', '2', 'true') && 'the right to use SCHED_FIFO');

describeUnless(missing, 'the comparison with this Linux, through <sysvipc/emulator.h>', () => {
  let agent;
  beforeAll(
    () => void (agent = ['unshare', '--pid', '--fork', '--mount-proc', compile('test/linux/agent.c', 'agent')]),
  );

  it.each(Object.keys(TRACES).filter((kind) => kind !== 'ids'))('finds no difference in %s', async (kind) => {
    const same = fc.asyncProperty(TRACES[kind], async (trace) =>
      expectSameAs(await onLinux(agent, trace), trace, throughEmulator),
    );
    await fc.assert(same, { seed: Number(process.env.SEED ?? 2), numRuns: Number(process.env.TRACES ?? 25) });
  });
});
