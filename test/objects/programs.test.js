// C programs that use objects, and meet each other, the command and an emulator's guest there.

import { readFileSync, openSync } from 'node:fs';
import { WASI } from 'node:wasi';
import { createKernel, FUTEX_WAIT, FUTEX_WAKE, MAP_SHARED, O_CREAT, O_RDWR } from 'sysvipc-wasm';
import { run } from 'sysvipc-wasm/run';
import { instantiate } from 'sysvipc-wasm/wasi';
import { expect, it } from 'vitest';
import { scratchFolder, sysvipc } from '../support/command.js';
import { compileForWasi } from '../support/compilers.js';

const meeting = () => compileForWasi('test/objects/meeting.c');
const wordsOf = (text) => text.split('\n').map((line) => line.trim().split(/ +/));

it('keeps objects and semaphores in a state file, where the command lists and removes them', () => {
  const file = `${scratchFolder()}/state`;
  const on = (...words) => sysvipc(['--state', file, ...words]);
  const listed = () =>
    wordsOf(on('ipcs', '--posix').stdout)
      .filter((words) => words.at(-1).startsWith('/'))
      .map((words) => words.slice(1).join(' '));
  expect(on('run', meeting(), 'say', 'kept').status).toBe(0);
  expect(listed()).toEqual(['640 100 /board', '600 /ping', '600 /pong']);
  expect(on('run', meeting(), 'hear', '1')).toMatchObject({ status: 0, stdout: 'kept\n' });
  expect(on('ipcrm', '--posix-shmem', '/board', '--posix-semaphore', '/ping').status).toBe(0);
  expect(listed()).toEqual(['600 /pong']);
  expect(on('ipcrm', '--posix-shmem', '/board')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('/board'),
  });
});

it("lets a guest that does as glibc does wake a C program's sem_wait, and be woken by its sem_post", async () => {
  const [ROUNDS, ONE_WAITER] = [200, 1n << 32n];
  const kernel = await createKernel();
  const guest = kernel.spawn({ abi: 'x86_64' });
  const [ping, pong] = ['/sem.ping', '/sem.pong'].map((name) => {
    const handle = guest.shmOpen(name, O_RDWR | O_CREAT);
    guest.ftruncate(handle, 32);
    const address = guest.mmap(0, 32, 3, MAP_SHARED, handle, 0);
    const { buffer, byteOffset } = guest.view(address, 8);
    return { address, word: new BigUint64Array(buffer, byteOffset, 1) };
  });
  let lines = 0;
  const stdout = (bytes) => void (lines += bytes.filter((byte) => byte === 10).length);
  const ended = run([{ program: meeting(), args: ['meeting', 'hear', `${ROUNDS}`], stdout }], { kernel });

  let woken = 0;
  for (let round = 0; round < ROUNDS; round++) {
    while (round < 5 && Atomics.load(ping.word, 0) < ONE_WAITER) await new Promise((later) => setTimeout(later, 20));
    Atomics.add(pong.word, 0, ONE_WAITER);
    const answered = guest.futexAsync(pong.address, FUTEX_WAIT, 0, null);
    if (Atomics.add(ping.word, 0, 1n) >= ONE_WAITER) woken += guest.futex(ping.address, FUTEX_WAKE, 1);
    expect(await answered).toBe(0);
    expect(Atomics.sub(pong.word, 0, ONE_WAITER + 1n)).toBe(ONE_WAITER + 1n);
  }
  expect([await ended, lines, woken > 0, kernel.check()]).toEqual([[0], ROUNDS, true, []]);
});

it('gives a program in another runtime what it gets under run', async () => {
  const program = compileForWasi('test/run/programs/objects.c', '-DALONE');
  const file = `${scratchFolder()}/output`;
  const wasi = new WASI({ version: 'preview1', stdout: openSync(file, 'w'), returnOnExit: true });
  const process = (await createKernel()).spawn({ abi: 'wasm32' });
  const status = wasi.start(await instantiate(process, readFileSync(program), wasi.getImportObject()));
  const { stdout } = sysvipc(['run', program]);
  expect([status, readFileSync(file, 'utf8'), stdout.split('\n').length > 10]).toEqual([0, stdout, true]);
});

it('counts the calls of all programs with --summary', () => {
  const words = [meeting(), 'hear', '1', ':', meeting(), 'say', 'hello'];
  const { stdout, stderr } = sysvipc(['run', '--summary', ...words]);
  const rows = Object.fromEntries(wordsOf(stderr).map((cells) => [cells.at(-1), cells.slice(0, -1).map(Number)]));
  const counts = ['shm_open', 'sem_open', 'sem_wait', 'sem_post', 'sem_trywait'].map((call) => rows[call].slice(4));
  expect([stdout, counts]).toEqual(['hello\n', [[2], [4], [1], [2], [1, 1]]]);
  const [, seconds, asleep] = rows.sem_wait;
  expect([asleep <= seconds, rows.total[0]]).toEqual([true, 100]);
  expect(sysvipc(['run', ...words]).stderr).toBe('');
});
