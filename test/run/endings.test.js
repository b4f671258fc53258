// However a process ends, it harms nobody else and leaves nothing behind. ENDINGS in the environment sets how many end.

import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { dirname } from 'node:path';
import { createKernel, listSegments } from 'sysvipc-wasm';
import { run } from 'sysvipc-wasm/run';
import { expect, it } from 'vitest';
import { launch, scratchFolder, sysvipc } from '../support/command.js';
import { compileForWasi } from '../support/compilers.js';
import { describeUnless, missingForLinux } from '../support/tools.js';

const IN_A_FAMILY = 50;
const FIRST_SEED = Number(process.env.SEED ?? 1);
const seeds = Array.from(
  { length: Number(process.env.ENDINGS ?? 200) / IN_A_FAMILY / 2 },
  (_, i) => FIRST_SEED + 2 * i,
);
const family = () => compileForWasi('test/run/programs/family.c', '-O1');
const roles = () => compileForWasi('test/run/programs/roles.c');

const countWorkers = () => process.report.getReport().workers.length;
/** One that was killed before its IPC_RMID leaves its segment, as on Linux. */
const attachedIn = (kernel) => listSegments(kernel.spawn()).filter(({ attachments }) => attachments > 0);

function home() {
  const folder = scratchFolder();
  execFileSync('mkfifo', [`${folder}/fifo`]);
  return folder;
}

function openUnder(folder, pid) {
  const targets = fs.readdirSync(`/proc/${pid}/fd`).map((fd) => `/proc/${pid}/fd/${fd}`);
  return targets.filter((link) => fs.existsSync(link) && fs.readlinkSync(link).startsWith(folder));
}

describeUnless(missingForLinux(), 'random endings', () => {
  it.each(seeds)('leave a shared kernel and its thread as they were: seed %i', async (seed) => {
    const [kernel, folder, workers] = [await createKernel(), home(), countWorkers()];
    let [text, stopWatching] = ['', undefined];
    const stdout = (bytes) => void (text += Buffer.from(bytes));
    const ended = new Promise((resolve) => (stopWatching = () => resolve({ done: true })));
    const stdin = { [Symbol.asyncIterator]: () => ({ next: () => ended }) };
    const bystander = run([{ program: family(), args: ['a', 'b'], stdin, stdout }], { kernel });
    await expect.poll(() => text, { timeout: 30_000 }).toBe('watching\n');
    const args = ['family', `${seed}`, `${IN_A_FAMILY}`, 'fifo'];
    expect(await run([{ program: family(), args, dirs: { '.': folder }, stdout }], { kernel })).toEqual([143]);
    stopWatching();
    expect([await bystander, text]).toEqual([[0], 'watching\ndone\nundisturbed\n']);
    expect([kernel.check(), attachedIn(kernel), openUnder(folder, process.pid)]).toEqual([[], [], []]);
    expect(countWorkers()).toBe(workers);
    kernel.close();
  });

  it.each(seeds.map((seed) => seed + 1))(
    'leave a keeper and its other commands as they were: seed %i',
    async (seed) => {
      const [folder, state] = [home(), `${scratchFolder()}/state`];
      const bystander = launch(['--state', state, 'run', family(), 'b']);
      await bystander.says('stdout', /watching/);
      const command = launch(['--state', state, 'run', '--dir', `${folder}::.`, family(), seed, IN_A_FAMILY, 'fifo']);
      expect([await command.ended, command.text]).toEqual([143, { stdout: 'done\n', stderr: '' }]);
      const [, keeper] = /\.lock\.(\d+)/.exec(fs.readdirSync(dirname(state)).join());
      expect(openUnder(folder, keeper)).toEqual([]);
      bystander.child.stdin.end();
      expect([await bystander.ended, bystander.text.stdout]).toEqual([0, 'watching\nundisturbed\n']);
      const kernel = await createKernel({ restore: fs.readFileSync(state) });
      expect([kernel.check(), attachedIn(kernel)]).toEqual([[], []]);
      kernel.close();
    },
  );
});

describeUnless(missingForLinux(), 'the command', () => {
  it('takes a signal that comes twice at once for one', async () => {
    const command = launch(['run', roles(), 'slow']);
    await command.says('stdout', /serving/);
    command.child.kill('SIGINT');
    await command.says('stdout', /cleaning/);
    command.child.kill('SIGINT');
    expect([await command.ended, command.text.stdout]).toEqual([0, 'serving\ncleaning\ncleaned up after 2\n']);
  });

  it('gives 139 for recursion through the kernel', () => {
    expect(sysvipc(['run', roles(), 'recurse', ':', roles(), 'recurse'])).toMatchObject({ status: 139 });
  });

  it('ends a process that posts a semaphore after closing it, as Linux does', () => {
    expect(sysvipc(['run', roles(), 'named', '/a'])).toMatchObject({ stdout: 'ok\n', status: 139 });
  });

  it('traces a call that never returns', async () => {
    const command = launch(['run', '--trace', roles(), 'receive']);
    await command.says('stderr', /^\[pid 2\] msgrcv\(0, 0x\w+, 0, 0, 0 <unfinished \.\.\.>$/m);
    command.child.kill('SIGINT');
    expect(await command.ended).toBe('SIGINT');
  });
});
