import * as library from 'sysvipc-wasm';
import { expect, it } from 'vitest';
import { CLI, missingForWasi, runToEnd, sysvipc } from '../support/command.js';
import { describeUnless } from '../support/tools.js';

describeUnless(missingForWasi(), 'the headers', () => {
  const SOURCE = `#include <unistd.h>
    #include <sys/shm.h>
    int main(void) { struct shmid_ds ds; return shmctl(shmget(ftok(".", 1), SHMLBA, 0), IPC_STAT, &ds) + getpid() + errno; }\n`;

  it.each(['-xc -std=c89', '-xc -std=c17 -D_GNU_SOURCE', '-xc++ -fno-exceptions'])(
    'compile cleanly with %s',
    (flags) => {
      const script = `clang --target=wasm32-wasi -Wall -Wextra -pedantic -Werror ${flags} -c - $("$0" "$1" cflags) -o /dev/null`;
      expect(runToEnd('sh', ['-c', script, process.execPath, CLI], { input: SOURCE })).toMatchObject({
        status: 0,
        stderr: '',
      });
    },
  );

  it('define each constant as the library does', () => {
    const names = Object.keys(library).filter(
      (name) => /^(IPC|SHM)_/.test(name) && !['IPC_64', 'IPC_OLD'].includes(name),
    );
    const input = `#include <sys/shm.h>\n${names.map((name) => `_Static_assert(${name} == ${library[name]}, "");`).join('\n')}`;
    const flags = sysvipc(['cflags']).stdout.trim().split(' ');
    expect(runToEnd('clang', ['--target=wasm32-wasi', '-fsyntax-only', '-xc', '-', ...flags], { input }).stderr).toBe(
      '',
    );
    expect(names.length).toBeGreaterThan(25);
  });
});
