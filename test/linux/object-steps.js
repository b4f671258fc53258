// The library's side of the ops in agent-objects.h.

import * as c from 'sysvipc-wasm';

const PAGE = 4096;
const FUTEX = 202;

/** A word for each page, since Linux and the library need not join neighbouring mappings alike. */
export function pagesIn(maps) {
  const lines = [...maps.matchAll(/(-?\d+)\.\.(-?\d+) (\S+) (\S+) \S+ \d+ *([^|]*)\|/g)];
  return lines
    .flatMap(([, start, end, access, offset, path]) =>
      Array.from({ length: (Math.min(end, 0) - start) / PAGE }, (_, page) => {
        const shown = path ? parseInt(offset, 16) / PAGE + page : 0;
        return `${start / PAGE + page} ${access} ${shown} ${path}`;
      }),
    )
    .join('|');
}

/** Returns `undefined` for any other op. */
export function objectStep(process, top, [op, a, b, d, e, f, g, text = '']) {
  const outcome = (value) => (value === -1 ? -process.errno : value);
  const calls = {
    open: () => outcome(process.shmOpen(text, a, b)),
    unlink: () => outcome(process.shmUnlink(text)),
    memfd: () => outcome(process.memfdCreate(text, a)),
    dup: () => outcome(process.dup(a)),
    close: () => outcome(process.close(a)),
    truncate: () => outcome(process.ftruncate(a, b)),
    chmod: () => outcome(process.fchmod(a, b)),
    seal: () => outcome(process.addSeals(a, b)),
    pwrite: () => outcome(process.pwrite(a, new Uint8Array(d).fill(e), b)),
    stat() {
      const s = process.fstat(a);
      if (!s) return -process.errno;
      return [0, s.st_size, s.st_mode.toString(8), s.st_uid, s.st_gid, s.st_nlink, s.st_blocks, s.seals].join(' ');
    },
    pread() {
      const bytes = new Uint8Array(d).fill(0xaa);
      const count = outcome(process.pread(a, bytes, b));
      return `${count} ${bytes.subarray(0, Math.max(count, 0)).reduce((sum, byte) => (sum * 31 + byte) >>> 0, 0)}`;
    },
    mmap() {
      const address = process.mmap(a && top + a, b, d, e, f, g);
      return address === -1 ? -process.errno : top - address;
    },
  };
  return calls[op]?.();
}

/** Through `forward` where that takes the call, with the timeout at `at` of the guest's `memory`. */
export async function futexStep(process, top, memory, at, [address, op, value, fourth, other, third]) {
  const waits = [c.FUTEX_WAIT, c.FUTEX_WAIT_BITSET].includes(op & c.FUTEX_CMD_MASK);
  new BigInt64Array(memory.buffer, at, 2).set([0n, fourth === 2 ? -1n : 0n]);
  const [first, second] = [top + address, top + other];
  return (
    (await process.forwardAsync(FUTEX, first, op, value, waits ? fourth && at : fourth, second, third)) ??
    (await process.futexAsync(first, op, value, waits ? [null, 0, -1][fourth] : fourth, second, third))
  );
}
