// `sysvipc cc` and the flags in the builds that projects have, with each toolchain.

import * as fs from 'node:fs';
import { dirname } from 'node:path';
import { createKernel } from 'sysvipc-wasm';
import { instantiate } from 'sysvipc-wasm/wasi';
import { describe, expect, it, vi } from 'vitest';
import { CLI, ENVIRONMENT, runToEnd, scratchFolder, sysvipc } from '../support/command.js';
import { cflags, CHOSEN, TOOLCHAINS } from '../support/compilers.js';
import { describeUnless, succeeds } from '../support/tools.js';

function folderWith(files) {
  const cwd = scratchFolder();
  for (const [name, text] of Object.entries(files)) {
    fs.mkdirSync(dirname(`${cwd}/${name}`), { recursive: true });
    fs.writeFileSync(`${cwd}/${name}`, text);
  }
  return cwd;
}

const { command: chosen } = TOOLCHAINS[CHOSEN];
const env = {
  ...ENVIRONMENT,
  SYSVIPC_CC: chosen?.filter((word) => !word.startsWith('--target')).join(' ') ?? '@yowasp/clang',
};
const outputIn = (cwd, file = 'a.wasm') => sysvipc(['run', file], { cwd });

const PROJECT = {
  'count.c': '#include <sys/shm.h>\nint count(void) { return shmget(0, 1, 0600) + 5; }',
  'main.c': `#include <stdio.h>\nint count(void);\nint main(int argc, char **argv) { printf("%d", count());
    ${['FORK', 'WAITID', 'PIPE', 'PTHREAD_CREATE', 'SYS_EPOLL_H'].map((name) => `\n#ifdef HAVE_${name}\nprintf(" ${name}");\n#endif\n`).join('')} }`,
  'plain.mk': `CFLAGS = -O2 -MD -fstack-protector-strong -DHAVE_FORK -DHAVE_WAITID\nLDFLAGS = -L. -Wl,-z,relro,--as-needed\nLDLIBS = -lcount -lm
main: main.o | libcount.a\nlibcount.a: count.o\n\tar rcs $@ $^\n-include *.d\n`,
  'CMakeLists.txt': `cmake_minimum_required(VERSION 3.10)\nproject(count C)
    include(CheckFunctionExists)\ninclude(CheckIncludeFile)\ninclude(CheckSymbolExists)
    check_symbol_exists(fork unistd.h HAVE_FORK)\ncheck_function_exists(waitid HAVE_WAITID)\ncheck_function_exists(pipe HAVE_PIPE)
    check_function_exists(pthread_create HAVE_PTHREAD_CREATE)\ncheck_include_file(sys/epoll.h HAVE_SYS_EPOLL_H)
    foreach(name HAVE_FORK HAVE_WAITID HAVE_PIPE HAVE_PTHREAD_CREATE HAVE_SYS_EPOLL_H)
      if(\${name})\nadd_definitions(-D\${name})\nendif()\nendforeach()
    add_library(count STATIC count.c)\nadd_executable(main main.c)\ntarget_link_libraries(main count m)\n`,
  'configure.ac': `AC_INIT([count], [1])\nAC_PROG_CC\nAC_CHECK_FUNCS([fork waitid pipe pthread_create])
AC_CHECK_HEADERS([sys/epoll.h], [], [], [/**/])\nAC_CONFIG_FILES([Makefile])\nAC_OUTPUT\n`,
  'Makefile.in': `CC = @CC@\nCFLAGS = @CFLAGS@ @DEFS@\nmain: main.o libcount.a\nlibcount.a: count.o\n\tar cr $@ $^\n\tranlib $@\n`,
};

const lacking = ['make', 'cmake', 'autoconf'].find((tool) => !succeeds(tool, '--version'));

describeUnless(lacking && `apt-get install ${lacking}`, 'a project with a static library', () => {
  it.each([
    ['make', 'make -f plain.mk && make -q -f plain.mk'],
    ['CMake', 'cmake -S . -B out -DCMAKE_SYSTEM_NAME=Generic && cmake --build out && cp out/main .'],
    ['autoconf', 'autoconf && ./configure --host=wasm32-wasi && make'],
  ])(
    'builds by %s, whose feature tests find what there is',
    (_, script) => {
      const cwd = folderWith(PROJECT);
      const settings = { cwd, env: { ...env, CC: `${process.execPath} ${CLI} cc` }, timeout: 280_000 };
      expect(runToEnd('sh', ['-c', script], settings)).toMatchObject({ status: 0 });
      expect(outputIn(cwd, 'main').stdout).toBe('5 FORK WAITID');
    },
    300_000,
  );
});

/** Each: the files, the command lines, and then what the program prints or the last line's status. */
const CASES = {
  'a stack of its own size': [
    { 'a.c': 'int main(void) { volatile char a[20 << 20]; a[0] = 0; return __builtin_printf("%d", a[0]) < 0; }' },
    ['-Wl,-z,stack-size=33554432 a.c'],
    '0',
  ],
  '-Werror on an undeclared call': [{ 'a.c': 'int main(void) { return getpid(); }' }, ['-Wall -Werror a.c'], 1],
  'a flag that there is not': [{ 'a.c': 'int main(void) {}' }, ['-Werror -Wno-such-thing a.c'], 1],
  'the header that the search order finds': [
    {
      'config.h': '#define WORD "outer"',
      'include/config.h': '#define WORD "inner"',
      'src/a.c': '#include "config.h"\nint main(void) { __builtin_printf("%s %s", WORD, __FILE__); }',
    },
    ['-Iinclude src/a.c'],
    'inner src/a.c',
  ],
  'a file of options': [
    {
      'a b.c': 'int main(void) { __builtin_printf(WORD); }',
      options: `"a b.c" @more`,
      more: `-pthread '-DWORD="x y"'`,
    },
    ['@options'],
    'x y',
  ],
  'common variables': [
    { 'a.c': 'int n, m; int main(void) { __builtin_printf("%d", n + m); }', 'b.c': 'int n = 4, m;' },
    ['-fcommon -c b.c', '-fcommon a.c b.o'],
    '4',
  ],
  'a link test of what is missing': [{ 'a.c': 'char socket(); int main() { return socket(); }' }, ['-w a.c'], 1],
  'link tests of what there is': [
    {
      'a.c': `char mmap(), times(), vfork(), pthread_once(); int main(int n, char **v) { return n > 9 && mmap() + times() + vfork() + pthread_once(); }`,
    },
    ['-w a.c'],
    '',
  ],
};

/** As `sysvipc cc` is called. The package stays loaded, which saves most of its time. */
function ccOf({ command, run }) {
  if (!command) return run;
  const own = { ...ENVIRONMENT, SYSVIPC_CC: command.filter((word) => !word.startsWith('--target')).join(' ') };
  return (args, options) => sysvipc(['cc', ...args], { ...options, env: own });
}

for (const [name, toolchain] of Object.entries(TOOLCHAINS).filter(([each]) => [CHOSEN, 'packaged'].includes(each))) {
  const cc = ccOf(toolchain);

  describe(`cc with the ${name} toolchain`, () => {
    it.each(Object.entries(CASES))('handles %s', (_, [files, lines, expected]) => {
      const cwd = folderWith(files);
      const { status } = lines
        .map((line) => cc([...line.split(' '), ...(/ -c/.test(line) ? [] : ['-o', 'a.wasm'])], { cwd }))
        .pop();
      expect(status || outputIn(cwd).stdout).toBe(expected);
    });

    it('writes text and dependencies as the user has them', () => {
      const text = 'char *s = "caf\xe9 /host/ /usr/x";';
      const cwd = folderWith({
        'src/a.c': Buffer.from(`#include <unistd.h>\n#include "b.h"\n${text}`, 'latin1'),
        'inc/b.h': '',
      });
      const { stdout } = cc(['-w', '-E', '-I../inc', 'a.c'], { cwd: `${cwd}/src`, encoding: 'latin1' });
      expect([stdout.includes(text), stdout.includes('# 1 "../inc/b.h"')]).toEqual([true, true]);
      expect(cc(['-w', '-Wp,-MD,deps', '-MP', '-Iinc', '-c', 'src/a.c', '-o', 'a.o'], { cwd }).status).toBe(0);
      const named = fs.readFileSync(`${cwd}/deps`, 'utf8').match(/[^\s\\:]+/g);
      expect([
        named.includes('inc/b.h'),
        named.filter((path) => !fs.existsSync(path[0] === '/' ? path : `${cwd}/${path}`)),
      ]).toEqual([true, []]);
    });

    it
      .runIf(succeeds('ar', '--version'))
      .each(['-L. -l:libf.a -Wl,-u,marked', '-Wl,--whole-archive,libf.a,--no-whole-archive'])(
      'takes a library as %s',
      (words) => {
        const cwd = folderWith({
          'a.c': 'int f(void); int main(void) { __builtin_printf("%d", f()); }',
          'f.c': 'int marked; int f(void) { return 3; }',
        });
        cc(['-c', 'f.c'], { cwd });
        runToEnd('ar', ['rcs', 'libf.a', 'f.o'], { cwd });
        expect([cc(['a.c', ...words.split(' '), '-o', 'a.wasm'], { cwd }).stderr, outputIn(cwd).stdout]).toEqual([
          '',
          '3',
        ]);
      },
    );

    it('answers questions about itself without linking', () => {
      expect(cc(['-v'])).toMatchObject({ status: 0, stderr: expect.stringMatching(/clang version/) });
      expect(cc(['--version'])).toMatchObject({ status: 0, stdout: expect.stringMatching(/clang version/) });
      expect(cc(['-dumpmachine']).stdout).toMatch(/^wasm32-\S+\n$/);
    });

    it('lets missing calls link on request, and fails each with its message when it is reached', async () => {
      const source = `#include <errno.h>\n#include <pthread.h>\n#include <stdio.h>\n#include <unistd.h>\nint chown();
        __attribute__((export_name("pipes"))) int pipes(void) { return pipe(0) == -1 && errno == ENOSYS; }
        int main(int argc, char **argv) { if (argc > 5) execvp("a", argv);
          printf("%d %d %d %d %d", pipes(), pipes(), !popen("a", "r"), pthread_create(0, 0, 0, 0) == ENOSYS, chown()); }`;
      const cwd = folderWith({ 'a.c': source });
      expect(cc(['-w', 'a.c', '-o', 'a.wasm'], { cwd })).toMatchObject({
        status: 1,
        stderr: expect.stringMatching(/execvp/),
      });
      expect(cc(['-w', '--allow-missing', 'a.c', '-o', 'a.wasm'], { cwd }).status).toBe(0);
      const { stdout, stderr } = outputIn(cwd);
      expect([stdout, stderr.match(/(?<=a.wasm: )\w+(?=: sysvipc-wasm )/g)]).toEqual([
        '1 1 1 1 -1',
        ['pipe', 'popen', 'pthread_create', 'chown'],
      ]);

      const said = vi.spyOn(console, 'error').mockImplementation(() => {});
      const imports = { wasi_snapshot_preview1: new Proxy({}, { get: () => () => 0 }) };
      const { exports } = await instantiate(
        (await createKernel()).spawn({ abi: 'wasm32' }),
        fs.readFileSync(`${cwd}/a.wasm`),
        imports,
      );
      expect([exports.pipes(), exports.pipes(), said.mock.calls.length]).toEqual([1, 1, 1]);
      said.mockRestore();
    });
  });
}

describe.runIf(chosen)('the flags', () => {
  const MAINS = [
    'int main(int n, char **v)',
    'int main(void)',
    'void main(int n, char **v)',
    'int main(int n, char **v, char **e)',
  ];

  it.each(MAINS)('work before the files, and twice, with %s', (head) => {
    const cwd = folderWith({
      'a.c': `#include <stdio.h>\nint error(void), times; ${head} { printf("%d", error() + times); }`,
      'b.c': 'int error(void) { return 2; }',
    });
    const words = [...chosen.slice(1), '-w', ...cflags(), ...cflags(), 'a.c', 'b.c', '-o', 'a.wasm'];
    expect(runToEnd(chosen[0], words, { cwd }).status).toBe(0);
    expect(outputIn(cwd).stdout).toBe('2');
  });

  it("yield to the user's own, before or after them", () => {
    const cwd = folderWith(CASES['a stack of its own size'][0]);
    const own = ['-Wl,-z,stack-size=33554432', 'a.c', '-o', 'a.wasm'];
    for (const words of [
      [...own, ...cflags()],
      [...cflags('--allow-missing'), ...own],
    ]) {
      expect(runToEnd(chosen[0], [...chosen.slice(1), ...words], { cwd }).stderr).toBe('');
      expect(outputIn(cwd).stdout).toBe('0');
    }
  });
});

describeUnless(TOOLCHAINS.current.missing ?? TOOLCHAINS.debian.missing, "a current clang with Debian's library", () => {
  it('warns of what the program uses, and not of the name of the target', () => {
    const cwd = folderWith({
      'a.c': 'int main(void) {}',
      'b.c': '__attribute__((deprecated)) int old; int main(void) { return old; }',
    });
    const build = (file) => sysvipc(['cc', '-Werror', file], { cwd, env: { ...env, SYSVIPC_CC: 'clang-22' } });
    expect(build('a.c')).toMatchObject({ status: 0, stderr: '' });
    expect(build('b.c').stderr).toMatch(/'old' is deprecated/);
  });
});
