// Each WASI call does with pointers into attachments what node:wasi does with pointers into the program's own memory.

import { mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { WASI } from 'node:wasi';
import { PROT_READ } from 'sysvipc-wasm';
import { instantiate, rewrite } from 'sysvipc-wasm/wasi';
import { expect, it } from 'vitest';
import { PAGE } from '../support/calls.js';
import { scratchFolder } from '../support/command.js';
import { AREA, assemble, HIGH, LOW, processWithArea } from '../passes/modules.js';

const DIR = 3;
const FILE = 4;
const EFAULT = 21;
/** fd_read, fd_seek, fd_tell, fd_write and fd_filestat_get. */
const RIGHTS = 0x200066n;

// Places in the area. `OUT` spans both mappings.
const OUT = 2 * PAGE - 2;
const COUNT = 8;
const LIST = 16;
const TEXT = { file: 100, link: 110, sub: 120, new: 130, more: 140 };
const SUBSCRIPTION = 256;

/** `at` makes a pointer of a place; `path` gives the pointer and length of a name. */
const calls = (at, path = (name) => [at(TEXT[name]), name.length]) => [
  ['args_sizes_get', at(OUT), at(COUNT)],
  ['args_get', at(400), at(OUT)],
  ['environ_sizes_get', at(OUT), at(COUNT)],
  ['environ_get', at(400), at(OUT)],
  ['clock_res_get', 1, at(OUT)],
  ['fd_prestat_get', DIR, at(OUT)],
  ['fd_prestat_dir_name', DIR, at(OUT), 30],
  ['path_open', DIR, 0, ...path('file'), 0, RIGHTS, 0n, 0, at(OUT)],
  ['fd_fdstat_get', FILE, at(OUT)],
  ['fd_read', FILE, at(LIST), 2, at(COUNT)],
  ['fd_write', FILE, at(LIST), 2, at(COUNT)],
  ['fd_pwrite', FILE, at(LIST), 2, 3n, at(COUNT)],
  ['fd_pread', FILE, at(LIST), 2, 1n, at(COUNT)],
  ['fd_read', FILE, at(LIST), 0, at(COUNT)],
  ['fd_seek', FILE, 5n, 0, at(OUT)],
  ['fd_tell', FILE, at(OUT)],
  ['path_readlink', DIR, ...path('link'), at(OUT), 50, at(COUNT)],
  ['path_create_directory', DIR, ...path('new')],
  ['path_remove_directory', DIR, ...path('sub')],
  ['path_rename', DIR, ...path('new'), DIR, ...path('more')],
  ['path_link', DIR, 0, ...path('file'), DIR, ...path('new')],
  ['path_unlink_file', DIR, ...path('link')],
  ['path_symlink', ...path('file'), DIR, ...path('sub')],
  ['path_filestat_set_times', DIR, 0, ...path('file'), 0n, 0n, 5],
  ['poll_oneoff', at(SUBSCRIPTION), at(OUT), 1, at(COUNT)],
  // What these write differs from run to run, so only its extent is compared.
  ['clock_time_get', 0, 0n, at(OUT)],
  ['random_get', at(OUT), 300],
  ['fd_filestat_get', FILE, at(OUT)],
  ['path_filestat_get', DIR, 0, ...path('file'), at(OUT)],
  ['fd_readdir', DIR, at(OUT), 500, 0n, at(COUNT)],
];
const UNSTEADY = 5;

const signatures = new Map(
  calls(Number).map(([name, ...args]) => [name, args.map((a) => (typeof a === 'bigint' ? 'i64' : 'i32'))]),
);
const relay = assemble(
  `(module ${[...signatures]
    .map(
      ([name, types]) =>
        `(func (export "${name}") (import "wasi_snapshot_preview1" "${name}") (param ${types.join(' ')}) (result i32))`,
    )
    .join('\n')} (memory (export "memory") 1 1))`,
);

async function boot(p, bytes) {
  const folder = scratchFolder();
  writeFileSync(`${folder}/file`, 'The quick brown fox');
  symlinkSync('file', `${folder}/link`);
  mkdirSync(`${folder}/sub`);
  const wasi = new WASI({ version: 'preview1', args: ['a', 'bc'], env: { D: 'e' }, preopens: { '/here': folder } });
  const instance = await instantiate(p, bytes, wasi.getImportObject());
  wasi.initialize(instance);
  return { folder, exports: instance.exports, own: new Uint8Array(instance.exports.memory.buffer) };
}

function content(base) {
  const area = Buffer.alloc(AREA, '~');
  for (const [name, at] of Object.entries(TEXT)) area.write(name, at);
  [base + OUT, 6, base + 500, 30].forEach((word, i) => area.writeUInt32LE(word, LIST + 4 * i));
  // Zeros where only one side writes them: node:wasi after a link's text, and staging in an event's padding.
  area.fill(0, OUT + 4, OUT + 5).fill(0, OUT + 11, OUT + 32);
  return area.fill(0, SUBSCRIPTION, SUBSCRIPTION + 48);
}

/** Makes every call, and notes its errno and what it changed. Pointers that it wrote are noted relative to `base`. */
function transcript({ exports, folder }, base, put, get) {
  const lines = calls((place) => base + place).map(([name, ...args], i, all) => {
    put(content(base));
    const errno = exports[name](...args);
    const after = Buffer.from(get());
    for (const at of [400, 404])
      if (after.readUInt32LE(at) - base < AREA && after[at] !== 126)
        after.writeUInt32LE(after.readUInt32LE(at) - base, at);
    const before = content(base);
    const changes = [...after.keys()].filter((at) => after[at] !== before[at]);
    // Padding is zeros or left alone, and a random byte may equal the old one.
    const extent = Math.round((changes.at(-1) - OUT) / 32);
    return [name, errno, i < all.length - UNSTEADY ? changes.map((at) => `${at}:${after[at]}`).join() : extent];
  });
  return [...lines, readdirSync(folder)];
}

it('gives every call the same effect, and leaves its memory as it was', async () => {
  const { p } = await processWithArea();
  const plain = await boot(p, relay);
  const expected = transcript(
    plain,
    LOW,
    (bytes) => plain.own.set(bytes, LOW),
    () => plain.own.slice(LOW),
  );
  expect(expected.slice(0, -1).filter(([, errno]) => errno !== 0)).toEqual([]);

  const wrapped = await boot(p, rewrite(relay));
  wrapped.own.fill(9);
  expect(
    transcript(
      wrapped,
      HIGH,
      (bytes) => p.write(HIGH, bytes),
      () => p.read(HIGH, AREA),
    ),
  ).toEqual(expected);
  expect(wrapped.own.every((byte) => byte === 9)).toBe(true);
});

it('gives EFAULT, before doing anything, for a pointer that may not be used', async () => {
  const { p } = await processWithArea();
  const { exports, folder } = await boot(p, rewrite(relay));
  for (const [name, ...args] of calls((place) => 0xa0000000 + place))
    expect([name, exports[name](...args)]).toEqual([name, EFAULT]);
  p.write(HIGH, content(HIGH));
  p.mprotect(HIGH, AREA, PROT_READ);
  const creating = [DIR, 0, HIGH + TEXT.new, 3, 1, RIGHTS, 0n, 0];
  expect([exports.path_open(...creating, HIGH), exports.path_open(...creating, 65534)]).toEqual([EFAULT, EFAULT]);
  expect(exports.fd_read(0, HIGH + LIST, 2 ** 29, 8)).toBe(EFAULT);
  expect(readdirSync(folder)).toEqual(['file', 'link', 'sub']);
});

it('passes the socket calls their buffers and flags', async () => {
  const { p } = await processWithArea();
  const counts = { sock_recv: 6, sock_send: 5, sock_accept: 3 };
  const imports = Object.entries(counts).map(
    ([name, n]) =>
      `(func (export "${name}") (import "wasi_snapshot_preview1" "${name}") (param ${'i32 '.repeat(n)}) (result i32))`,
  );
  let sent;
  const words = () => new Uint32Array(exports.memory.buffer);
  const data = (list) => Buffer.from(exports.memory.buffer, words()[list / 4], words()[list / 4 + 1]);
  const wasi_snapshot_preview1 = {
    sock_accept: (fd, flags, out) => ((words()[out / 4] = fd + 1), 0),
    sock_send: (fd, list, n, flags, count) => ((sent = `${data(list)}`), (words()[count / 4] = sent.length), 0),
    sock_recv: (fd, list, n, flags, count, more) => (
      (words()[count / 4] = data(list).write('datagram')),
      (words()[more / 4] = 1),
      0
    ),
  };
  const { exports } = await instantiate(
    p,
    rewrite(assemble(`(module ${imports.join('')} (memory (export "memory") 1))`)),
    { wasi_snapshot_preview1 },
  );
  p.write(HIGH, content(HIGH));
  exports.sock_recv(5, HIGH + LIST, 2, 0, HIGH, HIGH + 4);
  exports.sock_send(5, HIGH + LIST, 2, 0, HIGH + 8);
  exports.sock_accept(5, 0, HIGH + 12);
  expect([sent, ...p.read(HIGH, 16)]).toEqual([
    `datagram${'~'.repeat(28)}`,
    8,
    0,
    0,
    0,
    1,
    0,
    126,
    126,
    36,
    0,
    0,
    0,
    6,
    0,
    0,
    0,
  ]);
});

it.each([
  ['a stream with RECV_WAITALL', 6, 2, [262_144, 600_000]],
  ['a stream', 6, 0, [262_144, 262_144]],
  ['a datagram socket with RECV_WAITALL', 5, 2, [262_144, 262_144]],
])('receives into a segment from %s', async (_, filetype, flags, expected) => {
  const { p } = await processWithArea();
  const bytes = assemble(`(module
    (func (export "recv") (import "wasi_snapshot_preview1" "sock_recv") (param i32 i32 i32 i32 i32 i32) (result i32))
    (memory (export "memory") 8))`);
  const words = () => new Uint32Array(exports.memory.buffer);
  const runtime = {
    fd_fdstat_get: (fd, at) => void (words()[at / 4] = filetype),
    sock_recv: (fd, list, count, given, moved) => void (words()[moved / 4] = words()[list / 4 + 1]),
  };
  const { exports } = await instantiate(p, rewrite(bytes), { wasi_snapshot_preview1: runtime });
  const address = p.shmat(p.shmget(0, 600_000, 0o600));
  const received = [262_144, 600_000].map((length) => {
    words().set([address, length], 2);
    return exports.recv(3, 8, 1, flags, 16, 20) || words()[4];
  });
  expect(received).toEqual(expected);
});
