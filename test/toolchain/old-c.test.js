import { describe, expect, it } from 'vitest';
import { buildAndRun } from '../support/compilers.js';

describe('a program', () => {
  it('forks in C++, and where a student forgot the headers', () => {
    const cpp = `#include <iostream>\n#include <vector>\n#include <sys/wait.h>\n#include <unistd.h>
      struct Job { virtual int go() { return fork(); } };
      int main() { std::vector<Job *> jobs{new Job}; if (jobs[0]->go()) wait(nullptr), std::cout << "parent"; else std::cout << "child "; }`;
    expect(buildAndRun(cpp, ['-xc++', '-fno-exceptions', '-lc++', '-lc++abi'])).toEqual({
      status: 0,
      stdout: 'child parent',
      stderr: '',
    });
    expect(buildAndRun('int main() { int s; if (!fork()) return 5; wait(&s); return s >> 8; }', ['-w']).status).toBe(5);
  });

  it.each([
    ['#include <pthread.h>\nint main() { pthread_t t; return pthread_create(&t, 0, 0, 0); }', /no threads/],
    ...['execl("a", "a", 0)', 'system("a")', 'pipe(0)', 'socket(0, 0, 0)', 'mq_open("a", 0)'].map((call) => [
      `int main() { return ${call}; }`,
      /\(sysvipc-wasm .*; use /,
    ]),
    [
      '#include <stdlib.h>\n#include <netdb.h>\nint main() { return system("a") + !gethostbyname("a"); }',
      /another program[^]*no sockets|no sockets[^]*another program/,
    ],
    ['#include <netdb.h>\nint main() { return !gethostbyname("a"); }', /has no sockets/],
    ['#include <dlfcn.h>\nint main() { return !dlopen("a", RTLD_NOW); }', /cannot load a library/],
    ['int mian() { return 0; }', /undefined symbol: main/],
  ])('fails at build time: %s', (source, cause) => {
    expect(buildAndRun(source, ['-w'])).toMatchObject({ status: 1, stderr: expect.stringMatching(cause) });
  });
});

describe('C as old textbooks write it', () => {
  const start = '#include <stdio.h>\n#include <sys/shm.h>\n';

  it.each([
    ['void main() { if (fork()) wait(NULL); puts("a"); }', 'a\na\n'],
    ['void main(int argc, char **argv) { puts(argv[argc - 1]); }', 'a.wasm\n'],
    ['int main(int argc, char **argv, char **envp) { return puts(*argv) < 0; }', 'a.wasm\n'],
    ['main() { srand(time(NULL)); printf("%d", time(NULL) > 1e9); }', '1'],
    ['void sleep(int a, int b) { printf("%d", a + b); } main() { sleep(1, 2); }', '3'],
    ['int time = 4; main() { printf("%d", time); }', '4'],
    [
      '#include <time.h>\nint main(int argc, char **argv) { time_t (*clock)(time_t *) = time; printf("%d", clock(0) >= time(0) - 1); }',
      '1',
    ],
    ['main() { char line[9] = "kept"; printf("%d %s", gets(line) == NULL, line); }', '1 kept'],
    ['char *gets(char *line) { return "own"; } main() { puts(gets(0)); }', 'own\n'],
    ['main() { printf("%.2Lf", 1.5L); }', '1.50'],
    ['#include <stdlib.h>\nunused() { system("a"); } main() { printf("%d", getpid() > 1); }', '1'],
    ['int open, error; main() { int time = 2; printf("%d", open + error + time); }', '2'],
    ['main() { close(creat("f", 0644)); printf("%d", write(open("f", 1), "abc", 3)); }', '3'],
    ['main() { printf("%d", semctl(semget(0, 1, 0600), 0, 16, 5) + sighold(2) + getpagesize()); }', '4096'],
  ])('runs: %s', (source, stdout) => {
    expect(buildAndRun(start + source, ['-w'])).toMatchObject({ status: 0, stdout });
  });

  it.each([['-s'], ['-O2'], ['-O3', '-s']])('needs no names of functions: %s', (...flags) => {
    const body = '{ srand(time(NULL)); printf("%d", time(NULL) > 1e9); }';
    for (const head of ['void main()', 'void main(int argc, char **argv)', 'main(int argc, char **argv, char **envp)'])
      expect(buildAndRun(start + head + body, ['-w', ...flags])).toMatchObject({ status: 0, stdout: '1' });
  });

  it('has the functions that complain', () => {
    const source = `#include <err.h>\n#include <error.h>
    int main() { error(0, ENOENT, "no %s", "key"); warnx("%d", 2); errno = EEXIST; err(3, NULL); }`;
    const stderr = 'a.wasm: no key: No such file or directory\na.wasm: 2\na.wasm: File exists\n';
    expect(buildAndRun(source, [])).toEqual({ status: 3, stdout: '', stderr });
  });
});
