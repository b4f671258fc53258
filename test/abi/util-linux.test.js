// Debian's own ipcmk, ipcs and ipcrm, with their shm calls and /proc files served by the library.

import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, readSync, writeFileSync, writeSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { expect, it } from 'vitest';
import { start } from '../support/calls.js';
import { compile, describeUnless, missingForLinux, root } from '../support/tools.js';

const OPENAT = 257n;
const SESSION = [
  'ipcs -m',
  'ipcmk -M 5000',
  'ipcmk -M 1M -p 600',
  'ipcmk -M 0',
  'ipcs -m',
  'ipcs -m -c',
  'ipcs -m -t',
  'ipcs -m -p',
  'ipcs -m -i 1',
  'ipcs -m -l',
  'ipcs -m -u',
  'ipcrm -m 0',
  'ipcrm -m 0',
  'ipcrm -M 0x99',
  'ipcs -m --human',
  'ipcrm --all=shm',
  'ipcs -m',
];

/** Keys are random; pids and times differ from run to run. */
const steady = (output) =>
  output
    .replace(/0x[0-9a-f]{8}/g, 'KEY')
    .replace(/\w{3} +\d+ \d\d:\d\d:\d\d/g, 'TIME')
    .replace(/(cpid=|^\d +root +)\d+ *(?=\t|0 *$)/gm, '$1PID');

async function served(kernel, intercept, command) {
  const child = spawn('unshare', ['-i', intercept, ...command.split(' ')], {
    stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
  });
  const finished = Promise.all([text(child.stdout), text(child.stderr), once(child, 'exit')]);
  let p, fd;
  const memory = {
    read: (at, into) => readSync(fd, into, 0, into.length, at) > 0,
    write: (at, bytes) => writeSync(fd, bytes, 0, bytes.length, at) === bytes.length,
  };
  const redirect = (pointer, stack) => {
    const name = Buffer.alloc(256);
    memory.read(pointer, name);
    const content = p.readProc(name.toString('latin1', 0, name.indexOf(0)));
    if (content === null) return pointer;
    writeFileSync(`${root}build/proc-file`, content);
    memory.write(stack - 2048, Buffer.from(`${root}build/proc-file\0`));
    return stack - 2048;
  };
  for await (const line of createInterface(child.stdio[3])) {
    const [pid, nr, a, b, c, stack] = line.split(' ').map(BigInt);
    fd ??= openSync(`/proc/${pid}/mem`, 'r+');
    p ??= kernel.spawn({ pid: Number(pid), uid: 0, gid: 0, memory });
    child.stdio[3].write(nr === OPENAT ? `p ${redirect(Number(b), Number(stack))}\n` : `r ${p.syscall(nr, a, b, c)}\n`);
  }
  closeSync(fd);
  p.exit();
  const [stdout, stderr, [status]] = await finished;
  return `${stdout}${stderr}status ${status}\n`;
}

describeUnless(missingForLinux(), 'util-linux', () => {
  it('prints what it prints on Linux', async () => {
    const { kernel } = await start();
    const intercept = compile('test/abi/intercept.c', 'intercept');
    const script = SESSION.map((command) => `${command} 2>&1; echo status $?`).join('\n');
    const linux = spawnSync('unshare', ['-i', 'sh', '-c', script], { encoding: 'utf8' }).stdout;
    let ours = '';
    for (const command of SESSION) ours += await served(kernel, intercept, command);
    expect(linux).toContain('1048576');
    expect(steady(ours)).toBe(steady(linux));
  });
});
