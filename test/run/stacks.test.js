// Handlers and fork leave a program's data alone, however the compiler has laid out its frames.

import fc from 'fast-check';
import { writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { runToEnd, scratchFolder } from '../support/command.js';
import { buildAndRun } from '../support/compilers.js';
import { describeUnless, missingForLinux } from '../support/tools.js';
import { stormProgram } from './storm.js';

const HEAD = `#include <signal.h>\n#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>
  #include <sys/time.h>\n#include <sys/wait.h>\n#include <unistd.h>
  static volatile int ticks;
  static void every(int microseconds, void (*handler)(int), int flags) {
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = handler, .sa_flags = flags}, NULL);
    setitimer(ITIMER_REAL, &(struct itimerval){{0, microseconds}, {0, microseconds}}, NULL); }
  __attribute__((noinline)) static int spoiled(int n, int until) { volatile int a[n], wrong = 0;
    for (int i = 0; i < n; i++) a[i] = i + until;
    while (ticks < until) {}
    for (int i = 0; i < n; i++) wrong += a[i] != i + until;
    return wrong; }\n`;

const MOVE_STACK = String.raw`__asm__(".globaltype __stack_pointer, i32");
  #define MOVE(to) __asm__ volatile("local.get %0\nglobal.set __stack_pointer" : : "r"(to) : "memory")
  `;

describeUnless(missingForLinux(), 'a generated program', () => {
  const sources = fc.sample(stormProgram, {
    seed: Number(process.env.SEED ?? 1),
    numRuns: 2 * Number(process.env.SCALE ?? 1),
  });

  it.each(sources.map((source, i) => [i, source]))('computes in a storm what it does on Linux: %i', (_, source) => {
    const cwd = scratchFolder();
    writeFileSync(`${cwd}/a.c`, source);
    expect(runToEnd('cc', ['-O2', 'a.c'], { cwd }).status).toBe(0);
    const linux = runToEnd('./a.out', [], { cwd });
    expect(linux.stdout).toMatch(/wrong 0/);
    for (const level of ['-O0', '-O2']) expect(buildAndRun(source, [level])).toEqual(linux);
  });
});

describe.each(['-O0', '-O2'])('at %s', (level) => {
  const outputOf = (source) => buildAndRun(HEAD + source, [level]);

  it('handlers spare an array that fills the stack, each other, and the first block of the heap', () => {
    const source = `static int inner, depth;
      static void tick(int s) { ticks++; if (depth++ < 2) inner += spoiled(250000, ticks + 2); }
      int main(void) { every(1000, tick, SA_NODEFER); int wrong = spoiled(2000000, 9);
        char *heap = malloc(40 << 20); memset(heap, 1, 40 << 20); wrong += spoiled(1000, ticks + 3);
        for (int i = 0; i < 40 << 20; i += 16) wrong += heap[i] != 1;
        printf("%d %d", wrong, inner); }`;
    expect(outputOf(source)).toEqual({ status: 0, stdout: '0 0', stderr: '' });
  });

  it('a handler that recurses for ever ends its program with a message', () => {
    const source = `static int down(int n) { volatile char a[9000]; a[n % 9000] = n; return down(n + 1) + a[ticks]; }
      static void tick(int s) { ticks = down(0); }
      int main(void) { every(200000, tick, 0); spoiled(9, 1); }`;
    expect(buildAndRun(HEAD + source, [level, '-w'])).toMatchObject({
      status: 139,
      stderr: expect.stringMatching(/handler has overflowed its stack/),
    });
  });

  it.each([
    ['the heap', '(char *)malloc(65536)'],
    ["an outer frame, above the caller's own", 'outer'],
  ])('a child has all the memory when the stack is in %s', (_, place) => {
    const source = `${MOVE_STACK} static volatile int answer = 1;
      __attribute__((noinline)) static void report(volatile int *local) {
        if (fork() == 0) printf("%d %d", answer, *local); else wait(NULL);
        exit(0); }
      __attribute__((noinline)) static void move(char *to) { volatile int local[64] = {7}; MOVE(to); report(local); }
      int main(void) { _Alignas(16) char outer[65536]; answer = 42; move(${place} + 65536); return outer[0]; }`;
    expect(outputOf(source)).toEqual({ status: 0, stdout: '42 7', stderr: '' });
  });
});

it('runs a handler of a bad pointer for a lock, and then names the address and the call', () => {
  const source = `#include <pthread.h>\n static void caught(int s) { write(1, "caught", 6); }
    int main(void) { signal(SIGSEGV, caught); pthread_mutex_init((void *)0x90000000, NULL); }`;
  expect(buildAndRun(HEAD + source, [])).toEqual({
    status: 139,
    stdout: 'caught',
    stderr: 'sysvipc: a.wasm: segmentation fault: cannot write address 0x90000000 in pthread_mutex_init\n',
  });
});
