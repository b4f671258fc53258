/* libsysvipc.a: what a C program gets from sysvipc-wasm without asking the runner, and what wasi-libc does unlike glibc.
   Each file is a member of the archive, so a program gets only those that it uses. It must link with every wasi-libc,
   and so keeps to public names. */
#define _GNU_SOURCE

/* A program may bring its own. */
#define DEFAULT __attribute__((weak))

#define FAIL(number) (errno = (number), -1)

/* The runner finds `main` by the mark in front of the pointer (host/passes/mended-calls.ts). No export leads there, so
   the linker drops a pointer that nothing uses, whichever file it has met first. */
#define MARKED_MAIN(function)                                                                                          \
  static volatile struct {                                                                                             \
    __attribute__((nonstring)) char mark[20];                                                                          \
    Main *call;                                                                                                        \
  } target = {"sysvipc calls main:\1", function}

typedef int Main(int, char **);
/* clang gives the first name to a main that has two parameters, and leaves any other its own. */
extern Main main_with_arguments __asm__("__main_argc_argv"), main_as_written __asm__("main");

/* WASI's flags for what a program gives to open. */
int __sysvipc_open_flags(int);

/* What objects.c adds to the calls on descriptors. A program that opens no object does not have these. */
struct stat;
#define IF_OBJECTS __attribute__((weak))
void __sysvipc_complete_status(int, struct stat *);
int __sysvipc_change_mode(int, unsigned);
int __sysvipc_control_seals(int, int command, int seals);


void __sysvipc_complain(const char *name, const char *cause, const char *format, __builtin_va_list values);

/* For a function whose last named parameter is `format`. */
#define WITH_VALUES(call)             \
  __builtin_va_list values;           \
  __builtin_va_start(values, format); \
  call;                               \
  __builtin_va_end(values)
