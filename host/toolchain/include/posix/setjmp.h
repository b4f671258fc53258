/* A program may include this, and fails to link only if it can reach one of the calls. A current wasi-libc has them for
   a program that is built with WebAssembly's exceptions. */
#ifdef __wasm_exception_handling__
#include_next <setjmp.h>
#elif !defined _SETJMP_H
#define _SETJMP_H

#include <__sysvipc_posix.h>

__SYSVIPC_BEGIN

typedef struct {
  long __unused[8];
} jmp_buf[1], sigjmp_buf[1];

int setjmp(jmp_buf) __SYSVIPC_NO_JUMPS(setjmp);
int _setjmp(jmp_buf) __SYSVIPC_NO_JUMPS(_setjmp);
int sigsetjmp(sigjmp_buf, int) __SYSVIPC_NO_JUMPS(sigsetjmp);
__attribute__((__noreturn__)) void longjmp(jmp_buf, int) __SYSVIPC_NO_JUMPS(longjmp);
__attribute__((__noreturn__)) void _longjmp(jmp_buf, int) __SYSVIPC_NO_JUMPS(_longjmp);
__attribute__((__noreturn__)) void siglongjmp(sigjmp_buf, int) __SYSVIPC_NO_JUMPS(siglongjmp);

__SYSVIPC_END
#endif
