// Each toolchain as users call it: by itself with `cflags`, and behind `sysvipc cc`.

import * as fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { CLI, ENVIRONMENT, runToEnd, scratchFolder, sysvipc } from '../support/command.js';
import { buildAndRun, TOOLCHAINS } from '../support/compilers.js';
import { describeUnless, root, succeeds } from '../support/tools.js';

const FILES = {
  'my src/main.c': `#include "../lib/count.h"\n#include <stdio.h>\n#include <sys/wait.h>\n#include <unistd.h>\n#include NAMED
    int main(int argc, char **argv) { struct counter *c = make(); pid_t pid = fork(); add(c, TURNS);
      if (pid) wait(0), printf("%d %d %s\\n", c->value, argc, WORD); return 0; }`,
  'my headers/named.h': '#include "../lib/words/../word.h"',
  'lib/word.h': '#pragma once\n#include "../word.h"\nenum { ONCE };',
  'word.h': '#define WORD "named"',
  'lib/count.h':
    '#include "word.h"\n#include <pthread.h>\nstruct counter { pthread_mutex_t lock; int value; } *make(void); void add(struct counter *, int);',
  'lib/count.c': `#include "count.h"\n#include <sys/sem.h>\n#include <sys/shm.h>
    struct counter *make(void) { struct counter *c = shmat(shmget(0, 99, 0600), 0, 0); pthread_mutex_init(&c->lock, 0);
      union { int val; void *p; } u = {5}; int set = semget(0, 1, 0600); semctl(set, 0, SETVAL, u); c->value = semctl(set, 0, GETVAL); return c; }
    void add(struct counter *c, int n) { while (n--) { pthread_mutex_lock(&c->lock); int seen = c->value; sched_yield(); c->value = seen + 1; pthread_mutex_unlock(&c->lock); } }`,
  Makefile: `a.wasm: main.o lib/count.o\n\t$(CC) -pthread $^ -lrt -lm -o $@
main.o:\n\t$(CC) -c -MMD -O1 -pthread -I "my headers" -DTURNS=200 '-DNAMED=<named.h>' "my src/main.c"\n`,
};
const MAIN = ['my src/main.c', '-Imy headers', '-DTURNS=200', '-DNAMED=<named.h>'];
const COUNTED = { status: 0, stdout: '405 1 named\n', stderr: '' };

function project() {
  const cwd = `${scratchFolder()}/my project`;
  for (const folder of ['my src', 'my headers', 'lib/words']) fs.mkdirSync(`${cwd}/${folder}`, { recursive: true });
  for (const [name, text] of Object.entries(FILES)) fs.writeFileSync(`${cwd}/${name}`, text);
  return cwd;
}

const STREAMS = `#include <iostream>\n#include <mutex>\n#include <sys/sem.h>\n#include <sys/shm.h>\n#include <fcntl.h>
  int main(int argc, char **) { union { int val; void *p; } u = {5}; int set = semget(0, 1, 0600); unsigned short all[1];
    semctl(set, 0, SETVAL, u); semctl(set, 0, GETALL, all); std::cout << all[0] << argc << fcntl(1, F_DUPFD, 9); }`;

for (const name of ['debian', 'current']) {
  const { missing, run } = TOOLCHAINS[name];
  describeUnless(
    missing ?? (!succeeds('wasm-opt', '--version') && 'apt-get install binaryen'),
    `the ${name} toolchain`,
    () => {
      // With -O, clang links by way of wasm-opt.
      it.each([
        ['-O0', '-O0'],
        ['-O1', '-s'],
        ['-O3', '-O3'],
        ['-O2 -flto', '-O2 -flto -s'],
        ['-Os -flto', '-flto'],
      ])('builds from a static library: compiling with %s, linking with %s', (compiling, linking) => {
        const cwd = project();
        for (const source of [MAIN, ['lib/count.c']])
          expect(run([...source, ...compiling.split(' '), '-c'], { cwd }).stderr).toBe('');
        expect(
          runToEnd('llvm-ar-14', [name === 'debian' ? 'rcs' : 'rcS', 'libcount.a', 'count.o'], { cwd }).status,
        ).toBe(0);
        const libraries = ['-L.', '-lcount', '-lwasi-emulated-mman', '-lwasi-emulated-getpid', '-lc'];
        expect(run(['main.o', ...libraries, ...linking.split(' '), '-o', 'a.wasm'], { cwd })).toMatchObject({
          status: 0,
        });
        expect(sysvipc(['run', 'a.wasm'], { cwd })).toEqual(COUNTED);
      });

      // A current wasm-opt, here AssemblyScript's, empties the functions in a private table that the program never calls.
      it('keeps the functions that only the runner calls, through a current wasm-opt', () => {
        const env = { ...ENVIRONMENT, PATH: `${root}node_modules/.bin:${ENVIRONMENT.PATH}` };
        const source = `#include <signal.h>\n#include <unistd.h>
          void handler() { write(1, "handled", 7); } void main() { signal(SIGINT, handler); raise(SIGINT); }`;
        const result = buildAndRun(source, ['-w', '-O2'], (args, options) => run(args, { ...options, env }));
        expect(result).toEqual({ status: 0, stdout: 'handled', stderr: '' });
      });

      it('builds C++', () => {
        expect(buildAndRun(STREAMS, ['-xc++', '-fno-exceptions', '-lc++', '-lc++abi'], run)).toMatchObject({
          stdout: '519',
        });
      });

      it('imports nothing of the runner for System V calls alone', () => {
        const cwd = scratchFolder();
        fs.writeFileSync(`${cwd}/a.cpp`, STREAMS.replace(' << fcntl(1, F_DUPFD, 9)', ' << fcntl(1, F_GETFL, 0)'));
        for (const args of [[`${root}examples/hello.c`], ['a.cpp', '-fno-exceptions', '-lc++', '-lc++abi']]) {
          expect(run([...args, '-o', 'a.wasm'], { cwd }).stderr).toBe('');
          const imports = WebAssembly.Module.imports(new WebAssembly.Module(fs.readFileSync(`${cwd}/a.wasm`)));
          expect([...new Set(imports.map(({ module }) => module))].sort()).toEqual([
            'sysvipc',
            'wasi_snapshot_preview1',
          ]);
        }
      });
    },
  );
}

for (const [name, { missing, command = ['@yowasp/clang'] }] of Object.entries(TOOLCHAINS)) {
  const env = { ...ENVIRONMENT, SYSVIPC_CC: command.filter((word) => !word.startsWith('--target')).join(' ') };

  describeUnless(
    missing ?? (!succeeds('make', '--version') && 'apt-get install make'),
    `cc with the ${name} toolchain`,
    () => {
      it('is the CC of a Makefile', () => {
        const cwd = project();
        const { status, stderr } = runToEnd('make', [`CC='${process.execPath}' '${CLI}' cc`], { cwd, env });
        expect([status, stderr]).toEqual([0, '']);
        expect(sysvipc(['run', 'a.wasm'], { cwd })).toEqual(COUNTED);
        expect(fs.readFileSync(`${cwd}/main.d`, 'utf8')).toMatch(/^main.o: my\\ src\/main.c[^]* my\\ headers\/named.h/);
      });

      it('builds what run is given, and names the line of an error', () => {
        const cwd = scratchFolder();
        fs.writeFileSync(`${cwd}/a.cpp`, STREAMS);
        fs.writeFileSync(`${cwd}/bad.c`, 'int main(void) {\n  return 1 +;\n}');
        expect(sysvipc(['run', 'a.cpp', 'x'], { cwd, env })).toMatchObject({ status: 0, stdout: '529' });
        expect(sysvipc(['run', 'bad.c'], { cwd, env })).toMatchObject({
          status: 126,
          stderr: expect.stringMatching(/^bad.c:2:13: error/m),
        });
      });
    },
  );
}

describe('cc', () => {
  it('takes the package where no clang can build, and says how to get it where there is none', () => {
    const [cwd, env] = [scratchFolder(), { PATH: '/nowhere' }];
    expect(sysvipc(['run', `${root}examples/page/turns.c`], { cwd, env }).stdout).toMatch(/^parent counts 1/);
    for (const part of ['dist', 'package.json']) fs.cpSync(root + part, `${cwd}/${part}`, { recursive: true });
    // This clang, if the machine has one, has no C library.
    fs.writeFileSync(`${cwd}/clang`, `#!/bin/sh\nPATH='${ENVIRONMENT.PATH}' exec clang --sysroot=/nowhere "$@"`, {
      mode: 0o755,
    });
    for (const PATH of [env.PATH, cwd])
      expect(runToEnd(process.execPath, ['dist/cli.js', 'cc', 'a.c'], { cwd, env: { PATH } })).toMatchObject({
        status: 127,
        stderr: expect.stringMatching(/npm install @yowasp\/clang.*WASI_SDK_PATH/),
      });
    expect(sysvipc(['cc', 'a.c'], { env: { WASI_SDK_PATH: cwd } }).stderr).toMatch(/cannot run .*bin\/clang/);
  });
});

const missingRust =
  !fs.existsSync('/usr/lib/rustlib/wasm32-wasi') && 'Rust (apt-get install rustc libstd-rust-dev-wasm32)';

describeUnless(missingRust, 'Rust', () => {
  it('shares a segment and a semaphore with C', () => {
    const [cwd, folder] = [scratchFolder(), `${root}examples/rust`];
    expect(
      runToEnd('/usr/bin/rustc', ['--target', 'wasm32-wasi', '-C', 'target-feature=+atomics', `${folder}/count.rs`], {
        cwd,
      }).status,
    ).toBe(0);
    expect(sysvipc(['run', `${folder}/count.c`, ':', 'count.wasm'], { cwd }).stdout).toBe(
      'atomic: 2000000, under the semaphore: 20000\n',
    );
  });
});
