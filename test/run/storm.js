// Generated C programs whose frames are of every kind. Each prints a checksum, in calm or under a storm of signals and forks.

import fc from 'fast-check';

const size = fc.constantFrom(3, 17, 40, 1000, 9000);
const spin = 'for (volatile int turn = 0; turn < 3000; turn++) {}';
const fill = (count) => `for (unsigned i = 0; i < ${count}; i++) a[i] = seed * 31 + i;`;
const sum = (count) => `for (unsigned i = 0; i < ${count}; i++) seed = seed * 7 + a[i];`;

/** Each declares `a`, and gives its length. */
const array = fc
  .tuple(size, fc.nat(3))
  .map(([most, kind]) => [`(seed % 3 + ${most})`, most, kind])
  .map(([varying, most, kind]) => {
    if (kind === 0) return `const unsigned n = ${most}; volatile unsigned a[${most}];`;
    if (kind === 1) return `unsigned n = ${varying}; volatile unsigned a[n];`;
    if (kind === 2) return `unsigned n = ${varying}; volatile unsigned *a = alloca(4 * n);`;
    return `const unsigned n = ${most}; _Alignas(256) volatile unsigned a[${most}];`;
  });

/** The bodies of functions. The first two call nothing, and each of the others only those before it. */
const functions = fc.array(fc.tuple(array, array, fc.nat(4), fc.nat(20)), { minLength: 8, maxLength: 8 }).map((all) =>
  all.map(([outer, inner, kind, pick], index) => {
    const middle = [
      spin,
      `for (int round = 0; round < 3; round++) { ${inner} ${fill('n')} ${spin} ${sum('n')} }`,
      `seed += f${pick % index}(seed, 0); stir();`,
      `stir(); seed += table[seed % ${index}](seed, 0);`,
      `if (depth < ${pick}) seed += f${index}(seed, depth + 1); else stir();`,
    ][index < 2 ? index : Math.max(kind, index % 5)];
    return `{ ${outer} ${fill('n')} ${middle} ${sum('n')} return seed; }`;
  }),
);

export const stormProgram = functions.map(
  (bodies) => `#include <alloca.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>
typedef unsigned Function(unsigned, int);
static Function ${bodies.map((_, i) => `f${i}`)};
static Function *volatile table[] = {${bodies.map((_, i) => `f${i}`)}};
static volatile unsigned ticks, wrong, expected[2];
static int storm, forks, stirs;

static void tick(int signal) { ticks++; if (table[ticks % 2](5, 0) != expected[ticks % 2]) wrong++; }
static void arm(int every) { setitimer(ITIMER_REAL, &(struct itimerval){{0, every}, {0, every}}, NULL); }

/* The child goes on, and its parent passes its status up. */
static void stir(void) {
  if (!storm || ++stirs % 3 || forks == 4) return;
  int status;
  forks++;
  pid_t child = fork();
  if (child == 0) return arm(1000);
  arm(0);
  exit(waitpid(child, &status, 0) == child && WIFEXITED(status) ? WEXITSTATUS(status) : 9);
}

${bodies.map((body, i) => `__attribute__((noinline)) static unsigned f${i}(unsigned seed, int depth) ${body}`).join('\n')}

static unsigned all(void) { unsigned seed = 1; for (int i = 0; i < ${bodies.length}; i++) seed = table[i](seed, 0); return seed; }

int main(int argc, char **argv) {
  unsigned calm = all();
  for (int i = 0; i < 2; i++) expected[i] = table[i](5, 0);
  storm = 1;
  signal(SIGALRM, tick);
  arm(1000);
  while (ticks < 60 || forks < 4) { wrong += all() != calm; stir(); }
  printf("%u, wrong %u\\n", calm, wrong);
}`,
);
