/* Replaces wasi-libc's placeholder, which is one byte. */
#ifndef __wasilibc___typedef_sigset_t_h
#define __wasilibc___typedef_sigset_t_h

typedef struct {
  unsigned __signals;
} sigset_t;

#endif
