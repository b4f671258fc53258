/* Signals, with Linux's numbers. */
#ifdef _WASI_EMULATED_SIGNAL
#include_next <signal.h>
#elif !defined _SIGNAL_H
#define _SIGNAL_H

#include <__struct_timespec.h>
#include <__sysvipc_posix.h>
#include <__typedef_sigset_t.h>
#define __NEED_pid_t
#define __NEED_uid_t
#define __NEED_size_t
#include <bits/alltypes.h>
__SYSVIPC_BEGIN

#define SIGHUP 1
#define SIGINT 2
#define SIGQUIT 3
#define SIGILL 4
#define SIGTRAP 5
#define SIGABRT 6
#define SIGIOT SIGABRT
#define SIGBUS 7
#define SIGFPE 8
#define SIGKILL 9
#define SIGUSR1 10
#define SIGSEGV 11
#define SIGUSR2 12
#define SIGPIPE 13
#define SIGALRM 14
#define SIGTERM 15
#define SIGSTKFLT 16
#define SIGCHLD 17
#define SIGCLD SIGCHLD
#define SIGCONT 18
#define SIGSTOP 19
#define SIGTSTP 20
#define SIGTTIN 21
#define SIGTTOU 22
#define SIGURG 23
#define SIGXCPU 24
#define SIGXFSZ 25
#define SIGVTALRM 26
#define SIGPROF 27
#define SIGWINCH 28
#define SIGIO 29
#define SIGPOLL SIGIO
#define SIGPWR 30
#define SIGSYS 31
#define NSIG 32
#define _NSIG NSIG

#define SIG_BLOCK 0
#define SIG_UNBLOCK 1
#define SIG_SETMASK 2

#define SA_NOCLDSTOP 1
#define SA_NOCLDWAIT 2
#define SA_SIGINFO 4
#define SA_ONSTACK 0x08000000
#define SA_STACK SA_ONSTACK
#define SA_INTERRUPT 0x20000000
#define SA_RESTART 0x10000000
#define SA_NODEFER 0x40000000
#define SA_NOMASK SA_NODEFER
#define SA_RESETHAND 0x80000000
#define SA_ONESHOT SA_RESETHAND

#define SI_USER 0
#define SI_KERNEL 128
#define SI_QUEUE (-1)
#define SI_TIMER (-2)
#define SI_MESGQ (-3)
#define SI_ASYNCIO (-4)
#define SEGV_MAPERR 1
#define SEGV_ACCERR 2
#define BUS_ADRALN 1
#define BUS_ADRERR 2
#define FPE_INTDIV 1
#define FPE_INTOVF 2
#define CLD_EXITED 1
#define CLD_KILLED 2
#define CLD_DUMPED 3
#define CLD_TRAPPED 4
#define CLD_STOPPED 5
#define CLD_CONTINUED 6

#define SIGEV_SIGNAL 0
#define SIGEV_NONE 1
#define SIGEV_THREAD 2

#define SS_ONSTACK 1
#define SS_DISABLE 2
#define MINSIGSTKSZ 2048
#define SIGSTKSZ 8192

typedef int sig_atomic_t;
typedef void (*__sighandler_t)(int);
typedef __sighandler_t sighandler_t, sig_t;

/* Linux's SIG_IGN, 1, would be a function here. */
#define SIG_DFL ((__sighandler_t)0)
#define SIG_ERR ((__sighandler_t)-1)
#define SIG_IGN ((__sighandler_t)-2)
#define SIG_HOLD ((__sighandler_t)-3)

union sigval {
  int sival_int;
  void *sival_ptr;
};

typedef struct {
  int si_signo, si_errno, si_code;
  pid_t si_pid;
  uid_t si_uid;
  __extension__ union {
    int si_status, si_int;
    union sigval si_value;
    void *si_ptr;
  };
  void *si_addr;
} siginfo_t;

struct sigaction {
  __extension__ union {
    __sighandler_t sa_handler;
    void (*sa_sigaction)(int, siginfo_t *, void *);
  };
  sigset_t sa_mask;
  int sa_flags;
  void (*sa_restorer)(void);
};

struct sigevent {
  union sigval sigev_value;
  int sigev_signo, sigev_notify;
  void (*sigev_notify_function)(union sigval);
  void *sigev_notify_attributes;
};

typedef struct {
  void *ss_sp;
  int ss_flags;
  size_t ss_size;
} stack_t;

__sighandler_t signal(int, __sighandler_t) __SYSVIPC_RUNNER(signal);
int sigaction(int, const struct sigaction *, struct sigaction *) __SYSVIPC_RUNNER(sigaction);
int kill(pid_t, int) __SYSVIPC_RUNNER(kill);
int killpg(pid_t, int) __SYSVIPC_RUNNER(killpg);
int raise(int) __SYSVIPC_RUNNER(raise);
int sigprocmask(int, const sigset_t *, sigset_t *) __SYSVIPC_RUNNER(sigprocmask);
int pthread_sigmask(int, const sigset_t *, sigset_t *) __SYSVIPC_RUNNER(pthread_sigmask);
int sigpending(sigset_t *) __SYSVIPC_RUNNER(sigpending);
int sigsuspend(const sigset_t *) __SYSVIPC_RUNNER(sigsuspend);
int sigwait(const sigset_t *, int *) __SYSVIPC_RUNNER(sigwait);
int sigwaitinfo(const sigset_t *, siginfo_t *) __SYSVIPC_RUNNER(sigwaitinfo);
int sigtimedwait(const sigset_t *, siginfo_t *, const struct timespec *) __SYSVIPC_RUNNER(sigtimedwait);
int sigemptyset(sigset_t *) __SYSVIPC_RUNNER(sigemptyset);
int sigfillset(sigset_t *) __SYSVIPC_RUNNER(sigfillset);
int sigaddset(sigset_t *, int) __SYSVIPC_RUNNER(sigaddset);
int sigdelset(sigset_t *, int) __SYSVIPC_RUNNER(sigdelset);
int sigismember(const sigset_t *, int) __SYSVIPC_RUNNER(sigismember);

int sigqueue(pid_t, int, union sigval) __SYSVIPC_LIBRARY(sigqueue);
int siginterrupt(int, int) __SYSVIPC_LIBRARY(siginterrupt);
void psignal(int, const char *) __SYSVIPC_LIBRARY(psignal);
/* The stack is remembered, and handlers run on the ordinary one all the same. */
int sigaltstack(const stack_t *, stack_t *) __SYSVIPC_LIBRARY(sigaltstack);

#if defined _GNU_SOURCE || defined _XOPEN_SOURCE
int sighold(int);
int sigrelse(int);
int sigignore(int);
int sigpause(int);
__sighandler_t sigset(int, __sighandler_t);
#endif

__SYSVIPC_END
#endif
