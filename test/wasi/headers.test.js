import { readFileSync } from 'node:fs';
import * as library from 'sysvipc-wasm';
import { expect, it } from 'vitest';
import { CLI, missingForWasi, runToEnd, scratchFolder, sysvipc } from '../support/command.js';
import { describeUnless } from '../support/tools.js';

describeUnless(missingForWasi(), 'the headers', () => {
  const SOURCE = `#include <unistd.h>
    #include <sys/shm.h>
    #include <sys/sem.h>
    #include <sys/msg.h>
    int main(void) { struct shmid_ds ds; return semctl(0, 0, GETVAL) + semctl(0, 0, SETVAL, 1) + msgget(0, 0) + shmctl(shmget(ftok(".", 1), SHMLBA, 0), IPC_STAT, &ds) + getpid() + errno; }\n`;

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

  it.each(['-O0', '-O2'])('keep thread-local variables apart from all others at %s', (level) => {
    const input = `#include <stdio.h>
      thread_local int n = 5; int *p = &n; int other = 7;
      int next() { thread_local int k = 3; return ++k; }
      int main() { next(); ++*p; __atomic_fetch_add(&other, 1, __ATOMIC_SEQ_CST); printf("%d %d %d", n, next(), other); }`;
    const script = `clang --target=wasm32-wasi -xc++ ${level} - $("$0" "$1" cflags) -o a.wasm && "$0" "$1" run a.wasm`;
    expect(runToEnd('sh', ['-c', script, process.execPath, CLI], { input, cwd: scratchFolder() }).stdout).toBe('6 5 8');
  });

  it.each([
    ['-mexec-model=reactor', ['getpid']],
    ['-nostdlib -Wl,--no-entry', ['getpid']],
    ['-mexec-model=reactor -Wl,--export-all', expect.arrayContaining(['getpid'])],
  ])('link a module that has no main with %s', (flags, imports) => {
    const [cwd, input] = [
      scratchFolder(),
      '#include <sys/shm.h>\n__attribute__((export_name("f"))) int f() { return getpid(); }',
    ];
    const script = `clang --target=wasm32-wasi -xc ${flags} - $("$0" "$1" cflags) -o a.wasm`;
    expect(runToEnd('sh', ['-c', script, process.execPath, CLI], { input, cwd }).stderr).toBe('');
    const module = new WebAssembly.Module(readFileSync(`${cwd}/a.wasm`));
    expect(WebAssembly.Module.imports(module).map(({ name }) => name)).toEqual(imports);
  });

  it('define each constant as the library does', () => {
    const names = Object.keys(library).filter(
      (name) => /^((IPC|SHM|SEM|MSG)_|[GS]ET)/.test(name) && !['IPC_64', 'IPC_OLD'].includes(name),
    );
    const input = `#include <sys/shm.h>\n#include <sys/sem.h>\n#include <sys/msg.h>\n${names.map((name) => `_Static_assert(${name} == ${library[name]}, "");`).join('\n')}`;
    const flags = sysvipc(['cflags']).stdout.trim().split(' ');
    expect(runToEnd('clang', ['--target=wasm32-wasi', '-fsyntax-only', '-xc', '-', ...flags], { input }).stderr).toBe(
      '',
    );
    expect(names.length).toBeGreaterThan(25);
  });
});
