// Drives puppet.c.

import { readFileSync } from 'node:fs';
import { compile, instantiate } from 'sysvipc-wasm/wasi';

export const [YOURS, DONE, ASLEEP] = [0, 1, 2];
export const RAM = 20_000;
/** In `struct guest`, in words. */
const FIELDS = { ram: 0, size: 1, refusal: 4, meddles: 5, fixed: 6, lastByte: 7, count: 8 };
const STATUS = 'st_mode st_uid st_gid seals st_ino st_nlink st_size st_blocks st_atime st_mtime st_ctime'.split(' ');

let module;

/** An emulator that runs as `process`. `file` is the built puppet.c. */
export async function puppetAs(process, file) {
  const clock = (_, __, at) => (view().setBigUint64(at, BigInt(Math.round((performance.now() + 5e6) * 1e6)), true), 0);
  const wasi = new Proxy({}, { get: (_, name) => (name === 'clock_time_get' ? clock : () => 52) });
  module ??= await compile(readFileSync(file));
  const { exports: c } = await instantiate(process, module, { wasi_snapshot_preview1: wasi });
  const view = () => new DataView(c.memory.buffer);
  const bytes = (at, length) => new Uint8Array(c.memory.buffer, at, length);
  const [args, result, buffer, name] = [48, 8, 1 << 20, 8192].map((size) => c.allocate(size));
  const text = (value, at = name) => (bytes(at).set(Buffer.from(`${value}\0`)), at);
  const outcomeOf = (outcome) =>
    outcome === DONE
      ? Number(view().getBigInt64(result, true))
      : outcome === YOURS
        ? undefined
        : outcome === ASLEEP
          ? 'asleep'
          : `error ${-outcome}`;

  function newUser() {
    const at = c.new_guest();
    const user = { at, place: (value) => view().setBigInt64(at + 8, BigInt(value), true) };
    for (const [field, word] of Object.entries(FIELDS))
      Object.defineProperty(user, field, {
        get: () => view().getInt32(at + 4 * word, true),
        set(value) {
          view().setInt32(at + 4 * word, value, true);
        },
      });
    return Object.assign(user, { ram: c.allocate(RAM), size: RAM });
  }

  function guestFor(pid, user) {
    if (pid < 0) return pid;
    const calling =
      (how) =>
      (number, ...registers) => {
        for (let i = 0; i < 6; i++)
          view().setBigInt64(args + 8 * i, BigInt.asIntN(64, BigInt(registers[i] ?? 0)), true);
        return outcomeOf(how(guest.pid, BigInt(number), args, result));
      };
    function page(address) {
      const at = c.page_at(user.at, BigInt(address));
      if (!at) return undefined;
      const [protection, pointer] = [16, 20].map((offset) => view().getUint32(at + offset, true));
      return { protection, pointer: pointer && pointer + address - Number(view().getBigUint64(at, true)) };
    }
    function pointerFor(address, access) {
      const { protection = 0, pointer } = page(address) ?? {};
      if (protection & access && pointer) return pointer;
      throw Object.assign(new Error('a fault'), { code: protection & access ? 'SIGBUS' : 'SIGSEGV' });
    }
    const guest = {
      pid,
      user,
      page,
      ram: () => Buffer.from(c.memory.buffer, user.ram, RAM),
      call: calling(c.forward),
      start: calling(c.start),
      poll: () => outcomeOf(c.poll(guest.pid, result)),
      peek: (address) => c.peek(pointerFor(address, 3)),
      poke: (address, value) => c.poke(pointerFor(address, 2), value),
      clone: (flags, child = newUser()) => guestFor(c.clone(guest.pid, BigInt(flags), child.at), child),
      /** Changes some of `[uid, gid, real uid, capabilities, memlock, groups]`. */
      become({ uid, gid, ruid, caps, memlock, groups }) {
        c.get_credentials(guest.pid, buffer);
        for (const [i, id] of [uid, gid, ruid, groups?.length, 0, 0, 0, 0, ...(groups ?? [])].entries())
          if (id !== undefined && (i < 4 || i > 7)) view().setUint32(buffer + 4 * i, id, true);
        for (const [i, wide] of [caps, memlock].entries())
          if (wide !== undefined) view().setBigInt64(buffer + 16 + 8 * i, BigInt(wide === Infinity ? -1 : wide), true);
        return c.set_credentials(guest.pid, buffer);
      },
      stat(handle) {
        const failure = c.fstat(guest.pid, handle, buffer);
        return (
          failure ||
          Object.fromEntries(STATUS.map((field, i) => [field, Number(view().getBigInt64(buffer + 8 * i, true))]))
        );
      },
    };
    return guest;
  }

  const spawn = (abi = 'x86_64', user = newUser()) => guestFor(c.spawn(text(abi), c.hooks(), user.at), user);
  return { c, spawn, newUser, text, bytes, buffer, args, result };
}
