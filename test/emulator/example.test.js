// Whole emulators, under `run` and as Emscripten builds them.

import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { missingChromium } from '../support/browser.js';
import { sysvipc } from '../support/command.js';
import { buildAndRun, compileForWasi } from '../support/compilers.js';
import { CLEAN, emcc, inPage, missingEmscripten, startInNode } from '../support/emscripten.js';
import { describeUnless, root } from '../support/tools.js';

const EXAMPLE = 'examples/machine.c';
const LINES = ['reader sleeps', 'writer: 1', 'reader: 1234', 'reader: 1'];
const THREADS = [
  'test/emulator/threads.c',
  '-O2 -pthread -sPTHREAD_POOL_SIZE=4 -sPROXY_TO_PTHREAD -sINITIAL_MEMORY=64MB',
];
const COUNTED = ['6000, attached 4 times', 'interrupted: -4'];
const text = (lines) => `${lines.join('\n')}\n`;

it('runs the example', () => {
  expect(sysvipc(['run', compileForWasi(EXAMPLE, '-O2')])).toMatchObject({ stdout: text(LINES), status: 0 });
});

it("serves C++, and ends a guest's blocked call when the emulator gets a signal", () => {
  const [prelude] = readFileSync(root + THREADS[0], 'utf8').split('static void *count');
  const source = `#include <signal.h>
    #include <sys/time.h>
    ${prelude}
    int main() {
      static guest one;
      sysvipc_hooks hooks = {read_guest, write_guest, nullptr, map, nullptr, nullptr};
      itimerval often = {{0, 20000}, {0, 20000}};
      one.pid = sysvipc_spawn("x86_64", &hooks, &one);
      set = call(&one, SEMGET, 0, 1, 0600, 0);
      signal(SIGALRM, [](int) {});
      setitimer(ITIMER_REAL, &often, nullptr);
      printf("%d\\n", change(&one, 0, -1));
    }`;
  expect(buildAndRun(source, ['-xc++', '-Wall', '-Wextra', '-Werror'])).toMatchObject({ stdout: '-4\n', status: 0 });
});

describeUnless(missingEmscripten, 'an emulator that Emscripten built', () => {
  it('runs the example', () => {
    expect(startInNode(emcc(EXAMPLE, '-O3'))).toEqual({ stdout: text(LINES), status: 0, ...CLEAN });
  });

  it('has a thread for each guest', () => {
    expect(startInNode(emcc(...THREADS), { hasThreads: true })).toMatchObject({ stdout: text(COUNTED), ...CLEAN });
  });
});

describeUnless(missingEmscripten || missingChromium, 'an emulator in a page', () => {
  it('runs the example on the main thread', async () => {
    expect(await inPage(emcc(EXAMPLE, '-O3'), [])).toEqual({ lines: LINES, status: 0, exited: true });
  });

  it('has a thread for each guest', async () => {
    expect(await inPage(emcc(...THREADS), [])).toEqual({ lines: COUNTED, status: 0, exited: true });
  });
});
