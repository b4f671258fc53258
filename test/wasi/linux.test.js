// The same C, built for Linux and for WASI, gives the same output.

import { chmodSync, copyFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { runToEnd, scratchFolder, sysvipc } from '../support/command.js';
import { compileForWasi } from '../support/compilers.js';
import { compile, describeUnless, missingForLinux } from '../support/tools.js';

const source = (name) => (name.includes('/') ? `examples/${name}.c` : `test/wasi/programs/${name}.c`);
const USER = '4242';

/** Each job is a program's name and its arguments, where `DIR` stands for a directory that it may use. */
function onBoth(jobs, flags, input = '') {
  const folder = scratchFolder();
  chmodSync(folder, 0o777);
  const words = (args) => args.map((word) => (word === 'DIR' ? folder : word));

  const starts = jobs.map(([name, ...args], i) => {
    copyFileSync(compile(source(name), basename(name)), join(folder, `${i}`));
    return `./${i} ${words(args).join(' ')} <&3 & pids="$pids $!"`;
  });
  const script = `exec 3<&0; ${starts.join('\n')}\n for pid in $pids; do wait $pid 2>/dev/null || exit; done`;
  const user = ['setpriv', `--reuid=${USER}`, `--regid=${USER}`, '--clear-groups'];
  const linux = runToEnd('unshare', ['-i', ...user, 'sh', '-c', `ulimit -c 0; ${script}`], { cwd: folder, input });

  const programs = jobs.map(([name, ...args]) => [
    ...[':', '--uid', USER, '--dir', folder],
    ...[compileForWasi(source(name), ...flags), ...words(args)],
  ]);
  const wasi = sysvipc(['run', ...programs.flat().slice(1)], { input });
  expect([wasi.stdout, wasi.status], wasi.stderr).toEqual([linux.stdout, linux.status]);
  return { wasi, linux };
}

describeUnless(missingForLinux(), 'C programs beside Linux', () => {
  describe.each(['-O0', '-O3 -msimd128 -mtail-call -msign-ext'])('built with %s', (line) => {
    const flags = line.split(' ');

    it('pass messages through a lock-free ring', () => {
      const { wasi } = onBoth([['ring/producer', '300000'], ['ring/consumer']], flags);
      expect(wasi.stdout).toMatch(/^300000 messages, hash \w{16}\n$/);
    });

    it('lose no update of contended atomic counters', () => {
      const { wasi } = onBoth([['counter'], ['counter'], ['counter']], flags);
      expect(wasi.stdout).toBe('3000000 6000000 64 14656 2dc6c0002dc6c0 3000000\n');
    });

    it('share a frame buffer, spinning on plain memory', () => {
      expect(
        onBoth(
          [
            ['frames', 'draw'],
            ['frames', 'show'],
          ],
          flags,
        ).wasi.stdout,
      ).toMatch(/frame 12: \w{8} 1.500\n$/);
    });

    it('get the same results, errors and page counts from every command', () => {
      const { wasi, linux } = onBoth([['errors', 'DIR']], flags);
      expect(wasi.stderr).toBe(linux.stderr);
      expect(wasi).toMatchObject({ status: 3, stdout: expect.stringContaining('ids 1, pages 11, resident 4') });
    });

    it('wait for each other on semaphores and queues', () => {
      const { wasi } = onBoth([['waiting', 'server'], ['waiting']], flags);
      expect(wasi).toMatchObject({ status: 0, stdout: expect.stringMatching(/= 4096\n3 b\n.*GETVAL\) = 11/s) });
    });

    it('pass pointers into a segment to system calls', () => {
      const { wasi } = onBoth([['pointers', 'DIR']], flags, 'typed');
      expect(wasi).toMatchObject({ status: 0, stdout: expect.stringMatching(/^from a segment\n.*typed\n$/s) });
    });
  });

  it.each([
    ['readonly', 139, 'segmentation fault: cannot write address 0x90000005 in poke'],
    ['atomic', 139, 'cannot write address 0x90000008 in main'],
    ['detached', 139, 'cannot read address 0x90000007'],
    ['beyond', 139, 'cannot write address 0x90001000'],
    ['straddle', 139, 'cannot write address 0x90001000'],
    ['memset', 139, 'cannot write address 0x90001000'],
    ['memcpy', 139, 'cannot read address 0x90001000'],
    ['failed', 139, 'cannot write address 0xffffffff'],
    ['wild', 139, 'segmentation fault: memory access out of bounds in poke'],
    ['recurse', 139, 'segmentation fault'],
    ['overflow', 139, 'segmentation fault: cannot write address 0xff'],
    ['divide', 136, 'arithmetic exception'],
    ['abort', 134, 'aborted: unreachable in abort'],
  ])('die of the same fault: %s', (fault, status, message) => {
    const { wasi } = onBoth([['faults', fault]], ['-O1']);
    expect(wasi).toEqual({ status, stdout: 'attached 0\n', stderr: expect.stringContaining(message) });
    expect(wasi.stderr).toMatch(/^sysvipc: .*faults-O1.wasm: .*\n$/);
  });
});
