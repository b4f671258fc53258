// Programs with processes, built for Linux and for WASI, print the same and end alike.

import { expect, it } from 'vitest';
import { runToEnd, scratchFolder, sysvipc } from '../support/command.js';
import { compileForWasi } from '../support/compilers.js';
import { compile, describeUnless, missingForLinux } from '../support/tools.js';

const SOURCES = ['textbook', 'forks', 'signals', 'locks', 'library', 'arguments', 'objects'].map(
  (name) => `test/run/programs/${name}.c`,
);
const cases = [...SOURCES, 'examples/page/turns.c'].flatMap((source) => ['-O0', '-O2'].map((level) => [source, level]));

describeUnless(missingForLinux(), 'a program with processes', () => {
  it.each(cases)('behaves as on Linux: %s %s', (source, level) => {
    const folder = scratchFolder();
    // Named semaphores are files in /dev/shm, so that is private too.
    const script = 'mount -t tmpfs none /dev/shm; "$0" "$1"; exit $?';
    const native = compile(source, 'native', level, '-pthread');
    const linux = runToEnd('unshare', ['-im', 'sh', '-c', script, native, folder]);
    const { status, stdout, stderr } = sysvipc(['run', '--dir', folder, compileForWasi(source, level), folder]);
    expect({ status, stdout, stderr }).toEqual({ ...linux, stderr: '' });
    expect(stdout.split('\n').length).toBeGreaterThan(5);
  });
});
