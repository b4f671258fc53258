// Has clang check the tables of numbers and layouts against each ABI's UAPI headers.

import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { expect, it } from 'vitest';
import * as at from '../../assembly/shared/protocol.js';
import { CONVENTIONS, SYSCALLS } from '../../host/abi/abis.js';
import { MSG_INFO_LAYOUT, SEM_INFO_LAYOUT, STRUCTS, STRUCTS_OLD } from '../../host/abi/structs.js';
import { describeUnless, succeeds } from '../support/tools.js';

const TARGETS = {
  x86_64: 'x86_64-linux-gnu',
  i386: 'i686-linux-gnu',
  arm: 'arm-linux-gnueabihf',
  aarch64: 'aarch64-linux-gnu',
  riscv64: 'riscv64-linux-gnu',
};
const named = (prefix, member, names) =>
  names.split(' ').map((name) => [at[`${prefix}_${name.toUpperCase()}`], member + name]);
const MEMBERS = {
  shmStat: [
    ...named('STAT', 'shm_perm.', 'key uid gid cuid cgid mode seq'),
    ...named('STAT', 'shm_', 'segsz atime dtime ctime cpid lpid nattch'),
  ],
  shmLimits: named('LIMITS', '', 'shmmax shmmin shmmni shmseg shmall'),
  shmUsage: [...named('USAGE', '', 'used_ids swap_attempts swap_successes'), ...named('USAGE', 'shm_', 'tot rss swp')],
  semStat: [
    ...named('STAT', 'sem_perm.', 'key uid gid cuid cgid mode seq'),
    ...named('SEM', 'sem_', 'otime ctime nsems'),
  ],
  msgStat: [
    ...named('STAT', 'msg_perm.', 'key uid gid cuid cgid mode seq'),
    ...named('MSG', 'msg_', 'stime rtime ctime cbytes qnum qbytes lspid lrpid'),
  ],
};

function claims(structs, names) {
  return Object.entries(structs).flatMap(([kind, { size, fields }], i) => [
    `sizeof(struct ${names[i]}) == ${size}`,
    ...MEMBERS[kind].map(
      ([reply, member]) =>
        `__builtin_offsetof(struct ${names[i]}, ${member}) == ${fields ? fields.find(([from]) => from === reply)[1] : reply}`,
    ),
  ]);
}

const complete =
  succeeds('clang', '--version') &&
  Object.values(TARGETS).every((target) => existsSync(`/usr/${target}/include/linux/shm.h`));

describeUnless(
  !complete && 'apt-get install clang linux-libc-dev-{amd64,i386,armhf,arm64,riscv64}-cross',
  'the UAPI headers',
  () => {
    it.each(Object.entries(TARGETS))('agree on %s', (abi, target) => {
      const { bits, ...numbers } = CONVENTIONS[abi];
      const names = bits === 64 ? {} : { semtimedop: 'semtimedop_time64', semtimedop_time32: 'semtimedop' };
      const all = [
        ...SYSCALLS.filter((name) => numbers[name] >= 0).map(
          (name) => `__NR_${names[name] ?? name} == ${numbers[name]}`,
        ),
        ...claims(STRUCTS[abi], ['shmid64_ds', 'shminfo64', 'shm_info', 'semid64_ds', 'msqid64_ds']),
        ...(bits === 32 ? claims(STRUCTS_OLD, ['shmid_ds', 'shminfo', 'shm_info', 'semid_ds', 'msqid_ds']) : []),
        `sizeof(struct seminfo) == ${SEM_INFO_LAYOUT.size} && sizeof(struct msginfo) == ${MSG_INFO_LAYOUT.size}`,
        `sizeof(struct sembuf) == ${at.SEMBUF_SIZE}`,
      ];
      const input = `#include <asm/unistd.h>\n#include <linux/shm.h>\n#include <linux/sem.h>\n#include <linux/msg.h>\n${all.map((claim) => `_Static_assert(${claim}, "");\n`).join('')}`;
      const flags = [
        `--target=${target}`,
        '-nostdinc',
        `-I/usr/${target}/include`,
        `-idirafter/usr/${target}/include/linux`,
        '-fsyntax-only',
        '-xc',
        '-',
      ];
      expect(spawnSync('clang', flags, { input, encoding: 'utf8' })).toMatchObject({ status: 0, stderr: '' });
    });
  },
);
