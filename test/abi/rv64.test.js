import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { runToEnd, scratchFolder } from '../support/command.js';
import { describeUnless, root, succeeds } from '../support/tools.js';

const FLAGS = '--target=riscv64 -march=rv64im -mno-relax -ffreestanding -nostdlib -fuse-ld=lld'.split(' ');
const missing =
  !(succeeds('clang', '--version') && succeeds('ld.lld', '--version')) && 'clang and lld (apt-get install clang lld)';

describeUnless(missing, 'examples/emulator', () => {
  it.each(['-O0', '-O2'])('runs two guests across a save and a restore: %s', (level) => {
    const folder = scratchFolder();
    const guests = ['reader', 'writer'].map((name) => {
      expect(
        runToEnd('clang', [...FLAGS, level, `${root}examples/emulator/${name}.c`, '-o', `${folder}/${name}`]).stderr,
      ).toBe('');
      return `${folder}/${name}`;
    });
    expect(runToEnd('npx', ['tsx', 'examples/emulator/main.ts', ...guests], { cwd: root })).toEqual({
      status: 0,
      stdout: 'wrote 1\nwrote 4\nwrote 9\nsaved, with 1 of 2 guests asleep\nwrote 16\nwrote 25\ntheir sum is 55\n',
      stderr: '',
    });
  });
});

it('has at most 25 lines of glue, which the manual shows', () => {
  const glue = readFileSync(`${root}examples/emulator/ipc.ts`, 'utf8');
  expect(glue.trim().split('\n').length).toBeLessThanOrEqual(25);
  expect(readFileSync(`${root}docs/embedding.md`, 'utf8')).toContain(glue.slice(glue.indexOf('import')));
});
