// Commands that name one state file share one live kernel.

import { once } from 'node:events';
import * as fs from 'node:fs';
import { connect } from 'node:net';
import { dirname } from 'node:path';
import { expect, it } from 'vitest';
import { CLI, ENVIRONMENT, launch, runToEnd, scratchFolder, sysvipc } from '../support/command.js';
import { compileForWasi, program } from '../support/compilers.js';
import { describeUnless, missingForLinux, root } from '../support/tools.js';

const roles = () => compileForWasi('test/run/programs/roles.c');
const isRunning = (pid) => fs.existsSync(`/proc/${pid}`) && !/\) Z /.test(fs.readFileSync(`/proc/${pid}/stat`, 'utf8'));

function terminals(name = 'state') {
  const folder = scratchFolder();
  const file = `${folder}/${name}`;
  const on = (...words) => sysvipc(['--state', file, ...words]);
  const start = (...words) => launch(['--state', file, ...words]);
  async function serve(role = 'server') {
    const command = start('run', roles(), role);
    await command.says('stdout', /serving/);
    return command;
  }
  function keeper() {
    const [claim] = fs.readdirSync(folder).filter((entry) => entry.includes('.lock.'));
    return {
      pid: Number(claim.split('.lock.')[1].split('.')[0]),
      socket: fs.readFileSync(`${folder}/${claim}`, 'utf8'),
    };
  }
  return { folder, file, on, start, serve, keeper, segments: () => JSON.parse(on('ipcs', '--json').stdout).segments };
}

describeUnless(missingForLinux(), 'a live kernel', () => {
  it.each(['state', `é \n"${'x'.repeat(240)}`])(
    'lets a client meet and signal a server, and then leaves: %#',
    async (name) => {
      const { folder, on, serve, keeper, segments } = terminals(name);
      const server = await serve();
      const { pid, socket } = keeper();
      expect([fs.statSync(dirname(socket)).mode & 0o777, segments()]).toMatchObject([
        0o700,
        [{ key: 77, attachments: 1 }],
      ]);
      expect(on('ipcs', '-t').stdout).toMatch(/^0 .* \d\d:\d\d:\d\d +Not set/m);
      expect(on('run', roles(), 'client')).toEqual({ status: 0, stdout: 'kill: ok\n', stderr: '' });
      expect([await server.ended, server.text.stdout, segments()]).toEqual([0, 'serving\ncleaned up after 2\n', []]);
      expect([fs.readdirSync(folder).filter((entry) => entry !== name), fs.existsSync(dirname(socket))]).toEqual([
        [],
        false,
      ]);
      await expect.poll(() => isRunning(pid)).toBe(false);
    },
  );

  it('writes its file again if that is removed', async () => {
    const { file, on, serve } = terminals();
    const server = await serve();
    on('ipcmk', '-Q');
    fs.rmSync(file);
    expect(on('ipcmk', '-Q')).toMatchObject({ status: 0, stderr: '' });
    on('run', roles(), 'client');
    await server.ended;
    expect(JSON.parse(on('ipcs', '--json').stdout).queues).toHaveLength(2);
  });

  it('keeps neither the threads nor the memory of a command that has finished', async () => {
    const { folder, on, serve, keeper } = terminals();
    await serve();
    fs.writeFileSync(
      `${folder}/a.c`,
      `#include <stdlib.h>\n#include <string.h>\n#include <sys/wait.h>\n#include <unistd.h>
      int main(void) { memset(malloc(60 << 20), 1, 60 << 20); for (int i = 0; i < 6; i++) if (!fork()) return usleep(300000);
        while (wait(0) > 0); }`,
    );
    const status = (name) =>
      Number(fs.readFileSync(`/proc/${keeper().pid}/status`, 'utf8').match(`${name}:\\s*(\\d+)`)[1]);
    const [threads, kibibytes] = [status('Threads'), status('VmRSS')];
    expect(on('run', `${folder}/a.c`).status).toBe(0);
    await expect.poll(() => status('Threads')).toBeLessThanOrEqual(threads + 1);
    await expect.poll(() => status('VmRSS')).toBeLessThan(kibibytes + 120_000);
  });

  it('shows sleepers, lets ipcrm wake them, and redraws a watch', async () => {
    const { on, start } = terminals();
    on('ipcmk', '-S1');
    const watch = start('ipcs', '-s', '-i0', '--watch');
    await watch.says('stdout', /^0 +0 +0 +0/m);
    const sleeper = start('run', roles(), 'down');
    await watch.says('stdout', /^0 +0 +1 +0/m);
    expect([on('ipcrm', '-s0').status, await sleeper.ended, sleeper.text.stdout]).toEqual([0, 0, 'EIDRM\n']);
    watch.child.stdin.write('q');
    expect(await watch.ended).toBe(0);
  });

  it("keeps each command's streams, status and death its own, whichever started first", async () => {
    const { file, start, serve, segments } = terminals();
    const first = await serve('stubborn');
    const second = start('run', roles(), 'echo');
    const third = await serve('stubborn');
    expect(
      sysvipc(['--state', file, 'run', '--env', 'A=1', program('shell'), ':', program('shell'), 'exit', '4']),
    ).toMatchObject({ status: 4, stdout: expect.stringMatching(/ A=1\n$/) });
    first.child.kill('SIGKILL');
    await expect.poll(segments).toMatchObject([{ attachments: 1 }]);
    third.child.kill('SIGTERM');
    expect([await third.ended, segments()]).toMatchObject(['SIGTERM', [{ attachments: 0 }]]);
    second.child.stdin.end('still here');
    expect([await second.ended, second.text.stdout]).toEqual([0, 'still here']);
  });

  it('fails every command if its keeper is killed, and the next carries on from the last save', async () => {
    const { folder, on, serve, keeper, segments } = terminals();
    const servers = [await serve(), await serve()];
    on('ipcmk', '-M5');
    const { pid, socket } = keeper();
    process.kill(pid, 'SIGKILL');
    for (const { ended, text } of servers)
      expect([await ended, text.stderr]).toEqual([1, expect.stringMatching(/has died/)]);
    expect(segments()).toMatchObject([{ key: 77, attachments: 0 }, { size: 5 }]);
    expect(on('run', program('shell'), 'put', 'x').status).toBe(0);
    expect([fs.readdirSync(folder), fs.existsSync(dirname(socket))]).toEqual([['state'], false]);
  });

  it("holds the old state or the new after a kill at any of the keeper's steps", () => {
    const { folder, file, on } = terminals();
    on('run', program('shell'), 'put', 'old');
    const old = fs.readFileSync(file);
    const seen = [];
    for (let status = 1, step = 1; status !== 0 && step < 100; step++) {
      fs.writeFileSync(file, old);
      const env = { ...ENVIRONMENT, NODE_OPTIONS: `-r ${root}test/cli/die-at.cjs`, DIE_AT: step, DIE_IN: 'keeper.js' };
      ({ status } = sysvipc(['--state', file, 'run', program('shell'), 'put', 'new'], { env }));
      seen.push(fs.readFileSync(file).equals(old) ? `old${status}` : on('run', program('shell'), 'get').stdout.trim());
    }
    expect(seen.join(' ')).toMatch(/^(old1 ){8,}(new )+new$/);
    expect(fs.readdirSync(folder)).toEqual(['state']);
  });

  it('takes back what it cannot save, or says what it left', async () => {
    const { file, on, serve } = terminals();
    on('ipcmk', '-S1');
    const server = await serve();
    // A file that something else has changed cannot be saved, just as on a full disk.
    fs.utimesSync(file, 1, 1);
    for (const words of [
      ['ipcmk', '-Q'],
      ['sysctl', 'kernel.msgmax=5'],
    ])
      expect(on(...words)).toEqual({ status: 1, stdout: '', stderr: expect.stringMatching(/nothing was changed/) });
    expect([JSON.parse(on('ipcs', '-q', '--json').stdout).queues, on('sysctl', '-n', 'kernel.msgmax').stdout]).toEqual([
      [],
      '8192\n',
    ]);
    expect(on('ipcrm', '-s0').stderr).toMatch(/holds for the commands that still run/);
    server.child.kill('SIGKILL');
  });

  it('starts under NODE_OPTIONS, or names why it cannot', () => {
    const { folder, file } = terminals();
    const start = (env) =>
      sysvipc(['--state', file, 'run', program('shell'), 'exit', '3'], {
        cwd: folder,
        env: { ...ENVIRONMENT, ...env },
      });
    fs.writeFileSync(
      `${folder}/x.cjs`,
      "console.log('loaded'); if (process.env.FAIL && /keeper/.test(process.argv[1])) throw Error('no');",
    );
    expect(start({ NODE_OPTIONS: '-r ./x.cjs' }).status).toBe(3);
    expect(start({ NODE_OPTIONS: '-r ./x.cjs', FAIL: 1 }).stderr).toMatch(/has died \(Error: no\)/);
    expect(start({ TMPDIR: '/proc' }).stderr).toMatch(/in \/proc: .*set TMPDIR/);
  });

  it('serves twenty commands that start at once', async () => {
    const { folder, on, start } = terminals();
    on('ipcmk', '-S1');
    const commands = Array.from({ length: 20 }, (_, i) => start('run', roles(), i % 2 ? 'up' : 'down'));
    expect(await Promise.all(commands.map(({ ended }) => ended))).toEqual(Array(20).fill(0));
    expect([on('ipcs', '-s', '-i0').stdout, fs.readdirSync(folder)]).toEqual([
      expect.stringMatching(/^0 +0 +0 +0/m),
      ['state'],
    ]);
  });

  it('refuses a malformed or oversized request, and another version, and goes on', async () => {
    const { folder, file, on, serve, keeper } = terminals();
    const server = await serve();
    const framed = (text) => Buffer.concat([Buffer.from(Uint32Array.of(text.length).buffer), Buffer.from(text)]);
    const requests = [
      '{',
      '5',
      '[]',
      '["act",{},"toString"]',
      '["act",{"uid":"x"},"make",[]]',
      '["run",[null]]',
      '["run",[],5]',
    ];
    for (const request of [Buffer.from('GET / HTTP/1.1\r\n'), ...requests.map(framed)]) {
      const socket = connect(keeper().socket);
      let heard = '';
      socket.on('data', (chunk) => (heard += chunk)).write(request);
      await once(socket, 'close');
      expect(heard).toContain('["failed"');
    }
    fs.cpSync(`${root}dist`, `${folder}/other/dist`, { recursive: true });
    fs.writeFileSync(`${folder}/other/package.json`, '{ "type": "module", "version": "9.9.9" }');
    expect(runToEnd(process.execPath, [`${folder}/other/dist/cli.js`, '--state', file, 'ipcs'])).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/in use by version .* this is version 9.9.9/),
    });
    on('run', roles(), 'client');
    expect(await server.ended).toBe(0);
  });

  it("makes a command wait if the claim is another user's", async () => {
    const { folder, start, serve, keeper } = terminals();
    const server = await serve();
    const { pid } = keeper();
    for (const name of fs.readdirSync(folder)) fs.chownSync(`${folder}/${name}`, 4242, 4242);
    const stranger = start('ipcmk', '-M1');
    await stranger.says('stderr', new RegExp(`waiting for process ${pid}`));
    server.child.kill('SIGINT');
    expect([await server.ended, await stranger.ended]).toEqual([0, 0]);
  });
});

it('holds one copy of a large state to change it, and none to list it', async () => {
  const { createKernel } = await import('sysvipc-wasm');
  const [{ file }, kernel, size] = [terminals(), await createKernel(), 200 << 20];
  const p = kernel.spawn();
  p.view(p.shmat(p.shmget(0, size, 0o666)), size).fill(1);
  p.exit();
  fs.writeFileSync(file, kernel.snapshot());
  const preload = 'data:text/javascript,process.on("exit",()=>console.error(process.memoryUsage.rss()))';
  const resident = (...words) =>
    Number(runToEnd(process.execPath, ['--import', preload, CLI, '--state', file, ...words]).stderr);
  expect(resident('ipcs')).toBeLessThan(size / 2);
  expect(resident('ipcmk', '-M1')).toSatisfy((bytes) => bytes > size && bytes < 1.5 * size);
});
