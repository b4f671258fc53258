// Records what a real kernel answers to a 32-bit guest:  node test/abi/record.js i386|arm VMLINUZ
// Needs Debian's clang, lld, cpio, and qemu-system-x86 or qemu-system-arm. The kernel is that of
// linux-image-cloud-amd64 for i386, and of linux-image-armmp for arm.

import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

const [abi, kernel] = process.argv.slice(2);
const BUFFER = 0x10000000;
const AT = 0x40000000;
const direct = ([get, at, dt, ctl]) => ({
  get: (...a) => [get, ...a],
  at: (...a) => [at, ...a],
  dt: (a) => [dt, a],
  ctl: (...a) => [ctl, ...a],
});
const multiplexed = {
  get: (...a) => [117, 23, ...a],
  at: (id, address, flags) => [117, 21, id, flags, BUFFER, address],
  dt: (address) => [117, 22, 0, 0, 0, address],
  ctl: (id, command, pointer) => [117, 24, id, command, 0, pointer],
};
const GUESTS = {
  i386: {
    target: 'i386-linux-gnu',
    qemu: ['qemu-system-x86_64'],
    console: 'ttyS0',
    entries: [direct([395, 397, 398, 396]), multiplexed],
    extra: [
      [117, 0x10015, 0, 0, BUFFER, AT],
      [117, 99],
    ],
  },
  arm: {
    target: 'armv7a-linux-gnueabi',
    qemu: ['qemu-system-arm', '-M', 'virt'],
    console: 'ttyAMA0',
    entries: [direct([307, 305, 306, 308])],
    extra: [[117, 23, 0, 1, 0o600]],
  },
};
const guest = GUESTS[abi];

function exercise({ get, at, dt, ctl }, id) {
  const look = [0, 0x100].flatMap((version) =>
    [2, 13, 15, 3, 14, 11, 12, 9].map((command) => ctl(id, command | version, BUFFER)),
  );
  const places = [
    [AT, 0],
    [AT, 0],
    [AT + 0x11000, 0],
    [AT + 0x23005, 0o20000],
    [AT + 0x30005, 0],
    [0xbeffc000 + 0x4000, 0],
    [0xffffc000, 0],
  ];
  const set = (version, ...prefill) => [
    { call: ctl(id, 1 | version, BUFFER), prefill },
    ...look.filter((_, i) => i % 8 === 0),
  ];
  return [
    get(0x80000000 + id, 9000, 0o1640),
    get(0x80000000 + id, 0xffffffff, 0),
    ...places.map(([address, flags]) => at(id, address, flags)),
    ...look,
    ...set(0x100, 0, 70000, 65536, 0, 0, 0o604),
    ...set(0, 0, 0x00060005, 0, 0o660, 0, 0o600),
    ...set(0, 0, 0xffff, 0, 0o660, 0, 0o600),
    ...[0, 0x100].flatMap((version) => [1, 2, 3, 14].map((command) => ctl(id, command | version, BUFFER + 4090))),
    ctl(-1, 3, BUFFER),
    ...[AT, AT, AT + 0x11000, AT + 0x23000, AT + 0x20000, 0xbf000000].map(dt),
    ctl(id, 0, 0),
    ...look,
  ];
}

const padded = (values, filler) => Array.from({ length: 6 }, (_, i) => (values[i] ?? filler) >>> 0);
const steps = [...guest.entries.flatMap(exercise), ...guest.extra].map((step) => ({
  call: padded(step.call ?? step, 0),
  prefill: padded(step.prefill ?? [], -1),
}));
const cwd = mkdtempSync(join(tmpdir(), 'sysvipc-'));
const run = ([command, ...args], options) => execFileSync(command, args, { cwd, timeout: 300_000, ...options });
writeFileSync(join(cwd, 'steps.h'), steps.map(({ call, prefill }) => `{{${call}}, {${prefill}}},\n`).join(''));
run([
  'clang',
  `--target=${guest.target}`,
  '-O1',
  '-w',
  '-I.',
  '-static',
  '-nostdlib',
  '-ffreestanding',
  '-fno-pic',
  '-mno-implicit-float',
  '-fuse-ld=lld',
  '-o',
  'init',
  fileURLToPath(new URL('init.c', import.meta.url)),
]);
writeFileSync(join(cwd, 'initrd'), run(['cpio', '-o', '-H', 'newc', '--quiet'], { input: 'init\n' }));
const output = run(
  [
    ...guest.qemu,
    '-m',
    '256',
    '-nographic',
    '-no-reboot',
    '-nic',
    'none',
    '-kernel',
    resolve(kernel),
    '-initrd',
    'initrd',
    '-append',
    `console=${guest.console} loglevel=1 panic=-1 cryptomgr.notests`,
  ],
  { encoding: 'latin1' },
);
rmSync(cwd, { recursive: true });

const answers = [...output.matchAll(/@((?: [0-9a-f]{8}){25})/g)].map((match) => match[1].trim());
if (answers.length !== steps.length)
  throw new Error(`${answers.length} answers to ${steps.length} calls:\n${output.slice(-2000)}`);
const lines = steps.map(({ call, prefill }, i) => `${call}\t${prefill}\t${answers[i]}\n`);
writeFileSync(new URL(`../fixtures/${abi}.trace`, import.meta.url), `# ${basename(kernel)}\n${lines.join('')}`);
