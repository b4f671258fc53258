import { readdirSync, readFileSync } from 'node:fs';
import * as library from 'sysvipc-wasm';
import { describe, expect, it } from 'vitest';
import { scratchFolder } from '../support/command.js';
import { buildAndRun, compiler } from '../support/compilers.js';
import { root } from '../support/tools.js';

const check = (input, flags) => compiler([...flags.split(' '), '-fsyntax-only', '-'], { input });

describe('the headers', () => {
  const SOURCE = `#include <unistd.h>
    #include <sys/shm.h>
    #include <sys/sem.h>
    #include <sys/msg.h>
    int main(void) { struct shmid_ds ds; struct semid_ds set; return semctl(0, 0, IPC_STAT, &set) + semctl(0, 0, GETVAL) + semctl(0, 0, SETVAL, 1) + msgget(0, 0) + shmctl(shmget(ftok(".", 1), SHMLBA, 0), IPC_STAT, &ds) + getpid() + errno; }\n`;

  it.each(['-xc -std=c89', '-xc -std=c17 -D_GNU_SOURCE', '-xc++ -fno-exceptions'])(
    'compile cleanly with %s',
    (flags) => {
      expect(check(SOURCE, `-Wall -Wextra -pedantic -Werror ${flags}`)).toMatchObject({ status: 0, stderr: '' });
    },
  );

  it.each(['-O0', '-O2'])('keep thread-local variables apart from all others at %s', (level) => {
    const input = `#include <stdio.h>
      thread_local int n = 5; int *p = &n; int other = 7;
      int next() { thread_local int k = 3; return ++k; }
      int main() { next(); ++*p; __atomic_fetch_add(&other, 1, __ATOMIC_SEQ_CST); printf("%d %d %d", n, next(), other); }`;
    expect(buildAndRun(input, ['-xc++', level]).stdout).toBe('6 5 8');
  });

  it.each([
    ['-mexec-model=reactor', ['getpid']],
    ['-nostdlib -Wl,--no-entry', ['getpid']],
    ['-mexec-model=reactor -Wl,--export-all', expect.arrayContaining(['getpid'])],
  ])('link a module that has no main with %s', (flags, imports) => {
    const [cwd, input] = [
      scratchFolder(),
      '#include <unistd.h>\n__attribute__((export_name("f"))) int f() { return getpid(); }',
    ];
    expect(compiler(['-xc', ...flags.split(' '), '-', '-o', 'a.wasm'], { input, cwd }).stderr).toBe('');
    const module = new WebAssembly.Module(readFileSync(`${cwd}/a.wasm`));
    expect(WebAssembly.Module.imports(module).map(({ name }) => name)).toEqual(imports);
  });

  it.each(['-xc -std=gnu89', '-xc -std=c11', '-xc -D_GNU_SOURCE', '-xc++ -fno-exceptions'])(
    'all go together with %s',
    (flags) => {
      const names = readdirSync(`${root}dist/include`, { recursive: true }).filter((name) =>
        /^(sys\/)?[a-z]+\.h$/.test(name),
      );
      const input = [...names, ...names.toReversed()].map((name) => `#include <${name}>\n`).join('');
      expect([check(input, `-Wall -Wextra -Werror -Wno-#warnings ${flags}`).stderr, names.length > 30]).toEqual([
        '',
        true,
      ]);
    },
  );

  it.each([
    '#include <termios.h>\n#include <sys/termios.h>\nstruct termios t = {.c_lflag = ECHO}; struct winsize w;',
    '#include <signal.h>\nunion sigval v; stack_t s = {0, SS_DISABLE, SIGSTKSZ}; int f = SA_ONSTACK; void *p = sigaltstack;',
    '#include <errno.h>\n#include <limits.h>\n#include <fcntl.h>\nint n[] = {ETIME, PIPE_BUF, F_DUPFD};',
    '#include <sys/wait.h>\n#include <pthread.h>\nid_t id; void *p = pthread_setcancelstate;',
    '#include <sys/sem.h>\nint semctl(int, int, int, ...); int (*p)(int, int, int, ...) = semctl; void *q = (void *)semctl;',
    '#include <sys/sem.h>\n#include <sys/shm.h>\nlong time(); int stat, clock, getpid;',
    '#include <time.h>\nlong time(); time_t f(void) { return time(0); }',
    '#include <stdio.h>\nint gets;',
    '#include <syslog.h>\n#include <poll.h>\n#if !defined __unix__ || !defined LOG_PERROR || !defined POLLPRI\n#error\n#endif',
    '#include <sys/sem.h>\nshort all[2]; int f() { return semctl(1, NULL, IPC_RMID) + semctl(1, NULL, GETALL, all) + semctl(1, 0, SETVAL, 0); }',
    '#include <stdlib.h>\n#include <fcntl.h>\nvoid srand(); int open(const char *, int, ...); void *p = srand;',
    '#define uint8_t unsigned char\n#include <stdio.h>\n#include <sys/shm.h>\n#include <unistd.h>\nuint8_t byte;',
    'f(a) { int *p = 5; char *q = p; void (*g)(int) = f; if (a) return; return h(); }',
  ])('accept what gcc and glibc accept: %s', (input) =>
    expect(check(input, '-xc -w')).toMatchObject({ status: 0, stderr: '' }),
  );

  it('define each constant as the library does', () => {
    const names = Object.keys(library).filter(
      (name) => /^((IPC|SHM|SEM|MSG)_|[GS]ET)/.test(name) && !['IPC_64', 'IPC_OLD'].includes(name),
    );
    const input = `#include <sys/shm.h>\n#include <sys/sem.h>\n#include <sys/msg.h>\n${names.map((name) => `_Static_assert(${name} == ${library[name]}, "");`).join('\n')}`;
    expect(check(input, '-xc').stderr).toBe('');
    expect(names.length).toBeGreaterThan(25);
  });
});
