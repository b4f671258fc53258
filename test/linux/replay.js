// Runs a trace on Linux and on the library, and words each result alike.

import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import * as c from 'sysvipc-wasm';
import { afterAll, expect } from 'vitest';
import { futexStep, objectStep, pagesIn } from './object-steps.js';
import { CAPS } from './traces.js';
import { BUFFER, SECOND_HALF } from './waiting-traces.js';

/** Where the library starts choosing addresses for x86-64. */
const TOP = 0x7ffffffff000 - (128 << 20);
const SHMCTL = 31;
const BUFFER_AT = 8;
const SHOWN = 128;
/** As in the agent, whose root may not have CAP_SYS_RESOURCE to begin with. */
const ROOT = { uid: 0, gid: 0, caps: [...Object.keys(CAPS), 'CAP_CHECKPOINT_RESTORE'], memlock: 1 << 20 };

function relativeMaps(text, top) {
  return text.replace(
    /\b([0-9a-f]{12})-([0-9a-f]{12})\b/g,
    (_, start, end) => `${parseInt(start, 16) - top}..${parseInt(end, 16) - top}`,
  );
}

/** Agents that wait for a trace. Starting one takes as long as a trace does. */
const idle = [];
afterAll(() => idle.forEach(({ input }) => input.end()));

function hireAgent(program) {
  const [command, ...args] = [program].flat();
  const { stdin, stdout } = spawn(command, args, { stdio: ['pipe', 'pipe', 'inherit'] });
  return { input: stdin, answers: createInterface(stdout)[Symbol.asyncIterator]() };
}

/** Returns [seconds, result] for each step. */
export async function onLinux(program, trace) {
  const word = (value) => (typeof value === 'number' ? BigInt.asIntN(64, BigInt(value)) : value);
  const [agent, answers] = [idle.pop() ?? hireAgent(program), []];
  agent.input.write(`${trace.map((step) => `${step.map(word).join(' ')}\n`).join('')}.\n`);
  for (let next; (next = await agent.answers.next()).value !== '.'; answers.push(next.value))
    if (next.done) throw new Error('the agent has failed');
  idle.push(agent);
  const [top, ...lines] = answers;
  if (lines.some((line) => line.startsWith('!'))) return onLinux(program, trace);
  return lines.map((line, i) => {
    const result = relativeMaps(line.slice(line.indexOf(' ') + 1), Number(top));
    return [parseInt(line), trace[i][1] === 'areas' ? pagesIn(result) : result];
  });
}

/** What a buffer object should hold, given the bytes of the C struct. */
function fieldsOf(command, bytes) {
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  const int = (at) => view.getUint32(at, true);
  const long = (at) => Number(view.getBigUint64(at, true));
  if (command === c.SHM_INFO) {
    return {
      used_ids: int(0),
      shm_tot: long(8),
      shm_rss: long(16),
      shm_swp: long(24),
      swap_attempts: long(32),
      swap_successes: long(40),
    };
  }
  if (command === c.IPC_INFO) {
    return {
      shmmax: view.getBigUint64(0, true),
      shmmin: long(8),
      shmmni: long(16),
      shmseg: long(24),
      shmall: view.getBigUint64(32, true),
    };
  }
  const shm_perm = {
    key: int(0) | 0,
    uid: int(4),
    gid: int(8),
    cuid: int(12),
    cgid: int(16),
    mode: int(20),
    seq: int(24),
  };
  return {
    shm_perm,
    shm_segsz: long(48),
    shm_atime: long(56),
    shm_dtime: long(64),
    shm_ctime: long(72),
    shm_cpid: int(80),
    shm_lpid: int(84),
    shm_nattch: long(88),
  };
}

const outcome = (process, value) => (value === -1 ? -process.errno : value);

/** Goes through both `shmctl` and `syscall`, which must agree. A command that succeeds can be repeated, but for IPC_RMID. */
function control(process, memory, id, command, hasBuffer, uid, gid, mode) {
  const buffer = new ({ [c.SHM_INFO]: c.ShmUsage, [c.IPC_INFO]: c.ShmLimits }[command] ?? c.ShmidDs)();
  const bytes = memory.subarray(BUFFER_AT).fill(0xaa);
  if (command === c.IPC_SET) {
    Object.assign(buffer.shm_perm, { uid, gid, mode });
    new Int32Array(memory.buffer, BUFFER_AT).set([0, uid, gid, 0, 0, mode]);
    const raw = () => process.syscall(SHMCTL, id, command, hasBuffer && BUFFER_AT);
    return mode & 2 ? raw() : outcome(process, process.shmctl(id, command, hasBuffer ? buffer : null));
  }
  const result = outcome(process, process.shmctl(id, command, hasBuffer ? buffer : null));
  if (command !== c.IPC_RMID) expect(process.syscall(SHMCTL, id, command, hasBuffer && BUFFER_AT)).toBe(result);
  if (result < 0) return result;
  if (![c.IPC_RMID, c.SHM_LOCK, c.SHM_UNLOCK].includes(command)) expect(buffer).toEqual(fieldsOf(command, bytes));
  return `${result} ${Buffer.from(bytes).toString('hex')}`;
}

function access(action) {
  try {
    return action();
  } catch (error) {
    if (/^SIG/.test(error.code)) return error.code;
    throw error;
  }
}

function procFile(process, other, line) {
  const [, name, text] = /^(\S+)(?: (.*))?$/.exec(line);
  if (!name.startsWith('/') && !other) return '';
  const path = name.startsWith('/') ? name : `/proc/${other.pid}/${name}`;
  if (text !== undefined) return outcome(process, process.writeProc(path, text.replaceAll('|', '\n')));
  const content = process.readProc(path);
  return content === null ? -process.errno : relativeMaps(content.replaceAll('\n', '|'), TOP);
}

/** Starts the op "sys", and resolves to its result as the agent words it. */
async function anyCall(process, who, args, text) {
  const memory = Buffer.alloc(BUFFER_AT + (1 << 14));
  memory.write(text, BUFFER_AT, 'hex');
  process.bind({ memory });
  const pointers = { [BUFFER]: BUFFER_AT, [SECOND_HALF]: BUFFER_AT + SHOWN / 2 };
  const result = await process.syscallAsync(...args.map((arg) => pointers[arg] ?? arg));
  return ` [${who} ${result} ${memory.toString('hex', BUFFER_AT, BUFFER_AT + SHOWN)}]`;
}

/**
 * Returns a function that takes one step on `kernel`. `pid` is for a process that the step starts. Its `late` resolves
 * to the results of the calls that have ended since.
 */
export function stepper(kernel) {
  const slots = [];
  const nested = new Set();
  const memory = new Uint8Array(BUFFER_AT + 120);
  const entered = (process, flags, result) => {
    if (result === 0 && flags & c.CLONE_NEWUSER) nested.add(process);
    // The agent keeps every namespace alive.
    if (result === 0) kernel.spawn({ uid: 0, pid: 4_000_000 + keepers++ }).setns(process, c.CLONE_NEWIPC);
    return outcome(process, result);
  };
  let keepers = 0;
  const execed = new Set();
  const calling = new Set();
  const ended = [];
  async function late() {
    if (calling.size > 0) await new Promise(setImmediate);
    return ended.splice(0).join('');
  }
  return Object.assign(take, { late });

  function take([who, op, a, b, d, e, f, g, text], pid) {
    const process = slots[who];
    if (op === 'spawn' && !process) return (slots[who] = kernel.spawn({ pid, ...ROOT, memory })).pid;
    if (!process || (calling.has(process) && op !== 'exit' && op !== 'signal')) return '';
    switch (op) {
      case 'sys':
        calling.add(process);
        anyCall(process, who, [a, b, d, e, f, g], text).then((result) => {
          if (calling.delete(process)) ended[who] = result;
          process.bind({ memory });
        });
        return '';
      case 'futex':
        calling.add(process);
        futexStep(process, TOP, memory, BUFFER_AT, [a, b, d, e, f, g]).then((result) => {
          if (calling.delete(process)) ended[who] = ` [${who} ${result} ]`;
        });
        return '';
      case 'areas':
        return pagesIn(procFile(process, undefined, '/proc/self/maps'));
      case 'signal':
        process.interrupt();
        return '';
      case 'exec':
        if (nested.has(process)) return '';
        process.exec();
        execed.add(process);
        return '';
      case 'fork':
        if (slots[a]) return '';
        slots[a] = b ? process.clone(b, { pid: pid > 0 ? pid : undefined }) : process.fork({ pid });
        if (!slots[a]) return -process.errno;
        if (b & (c.CLONE_NEWIPC | c.CLONE_NEWUSER)) entered(slots[a], b, 0);
        if (nested.has(process)) nested.add(slots[a]);
        if (execed.has(process)) execed.add(slots[a]);
        return slots[a].pid;
      case 'exit':
        calling.delete(process);
        process.exit();
        slots[who] = undefined;
        return '';
      case 'become': {
        const caps = Object.keys(CAPS).filter((name) => Math.floor(f / 2 ** CAPS[name]) % 2);
        if (!nested.has(process)) process.setCredentials({ uid: a, gid: b, ruid: d, groups: [e], caps, memlock: g });
        return '';
      }
      case 'get':
        return outcome(process, process.shmget(a, b, d));
      case 'at': {
        const address = process.shmat(a, b && TOP + b, d);
        return address === -1 ? -process.errno : TOP - address;
      }
      case 'dt':
        return outcome(process, process.shmdt(TOP + a));
      case 'munmap':
        return outcome(process, process.munmap(TOP + a, b));
      case 'mprotect':
        return outcome(process, process.mprotect(TOP + a, b, d));
      case 'madvise':
        return outcome(process, process.madvise(TOP + a, b, d));
      case 'mlock':
        return outcome(process, d ? process.mlock(TOP + a, b) : process.munlock(TOP + a, b));
      case 'repage':
        return outcome(process, process.remapFilePages(TOP + a, b, 0, d, e));
      case 'mremap': {
        const address = process.mremap(TOP + a, b, d, e, TOP + f);
        return address === -1 ? -process.errno : TOP - address;
      }
      case 'ctl':
        return control(process, memory, a, b, d, e, f, g);
      case 'peek':
        return access(() => process.read(TOP + a, 1)[0]);
      case 'poke':
        return access(() => process.write(TOP + a, Uint8Array.of(b)) ?? b);
      case 'proc':
        return procFile(process, slots[a], text);
      case 'unshare':
        return entered(process, a, process.unshare(a));
      case 'setns':
        return slots[a] && !execed.has(process) ? entered(process, b, process.setns(slots[a], b)) : '';
      default:
        return objectStep(process, TOP, [op, a, b, d, e, f, g, text]) ?? '';
    }
  }
}

/** Fails at the first step whose result is not Linux's. `through` may put something in front of the kernel. */
export async function expectSameAs(linux, trace, through = (kernel) => kernel) {
  let now = 0;
  const kernel = await c.createKernel({ maxBytes: 64 << 20, clock: () => now });
  const take = stepper(await through(kernel));
  for (const [i, step] of trace.entries()) {
    const [seconds, result] = linux[i];
    now = seconds * 1000;
    const ours = String(take(step, parseInt(result))) + (await take.late());
    if (ours !== result) expect(ours, `step ${i}, ${JSON.stringify(step)}`).toBe(result);
  }
  expect(kernel.check()).toEqual([]);
  kernel.close();
}
