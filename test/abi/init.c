/* The only program of a 32-bit guest: makes the calls in steps.h, and prints each result and the buffer after it. */
enum { WRITE = 4, REBOOT = 88, MMAP2 = 192, CLOCK_SETTIME64 = 404, WORDS = 24, BUFFER = 0x10000000 };

static const struct {
  long call[6], prefill[6];
} steps[] = {
#include "steps.h"
};

static long call(long nr, long a, long b, long c, long d, long e) {
#ifdef __arm__
  register long r0 __asm__("r0") = a, r1 __asm__("r1") = b, r2 __asm__("r2") = c, r3 __asm__("r3") = d,
                   r4 __asm__("r4") = e, r5 __asm__("r5") = 0, r7 __asm__("r7") = nr;
  __asm__ volatile("svc 0" : "+r"(r0) : "r"(r1), "r"(r2), "r"(r3), "r"(r4), "r"(r5), "r"(r7) : "memory");
  return r0;
#else
  __asm__ volatile("push %%ebp; xor %%ebp, %%ebp; int $0x80; pop %%ebp"
                   : "+a"(nr) : "b"(a), "c"(b), "d"(c), "S"(d), "D"(e) : "memory");
  return nr;
#endif
}

void _start(void) {
  static const long long now[2] = {0x71234567, 0};
  static char line[2 + 9 * (WORDS + 1)] = "@";
  volatile long *buffer = (long *)call(MMAP2, BUFFER, 4096, 3, 0x32, -1);
  for (unsigned s = 0; s < sizeof steps / sizeof *steps; s++) {
    const long *c = steps[s].call;
    for (int i = 0; i < WORDS; i++) buffer[i] = i < 6 ? steps[s].prefill[i] : -1;
    call(CLOCK_SETTIME64, 0, (long)now, 0, 0, 0);
    long result = call(c[0], c[1], c[2], c[3], c[4], c[5]);
    char *out = line + 1;
    for (int i = -1; i < WORDS; i++) {
      unsigned long word = i < 0 ? result : buffer[i];
      *out++ = ' ';
      for (int shift = 28; shift >= 0; shift -= 4) *out++ = "0123456789abcdef"[word >> shift & 15];
    }
    *out = '\n';
    call(WRITE, 1, (long)line, sizeof line, 0, 0);
  }
  /* Blank lines push the last result through the console before the restart. */
  for (int i = 0; i < 5000; i++) call(WRITE, 1, (long)"\n", 1, 0, 0);
  call(REBOOT, 0xfee1dead, 672274793, 0x1234567, 0, 0);
}
