/* Runs an x86-64 program and hands its shm calls and its openat to whoever is on descriptor 3. Each question is
 * "pid number a b c stack"; the answer is "r VALUE" to return that, or "p POINTER" to go on with that path. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/ptrace.h>
#include <sys/syscall.h>
#include <sys/user.h>
#include <sys/wait.h>
#include <unistd.h>

static pid_t child;

static void run_to_next_stop(struct user_regs_struct *regs) {
  int status;
  ptrace(PTRACE_SYSCALL, child, 0, 0);
  waitpid(child, &status, 0);
  if (!WIFSTOPPED(status)) exit(WIFEXITED(status) ? WEXITSTATUS(status) : 128);
  ptrace(PTRACE_GETREGS, child, 0, regs);
}

int main(int argc, char **argv) {
  FILE *answers = fdopen(3, "r");
  if (argc < 2 || !answers) return 127;
  if (!(child = fork())) {
    ptrace(PTRACE_TRACEME, 0, 0, 0);
    execvp(argv[1], argv + 1);
    _exit(127);
  }
  waitpid(child, NULL, 0);
  for (;;) {
    struct user_regs_struct regs;
    char verdict = 0;
    long value;
    run_to_next_stop(&regs);
    long nr = regs.orig_rax;
    if (nr == SYS_shmget || nr == SYS_shmat || nr == SYS_shmdt || nr == SYS_shmctl || nr == SYS_openat) {
      dprintf(3, "%d %ld %llu %llu %llu %llu\n", child, nr, regs.rdi, regs.rsi, regs.rdx, regs.rsp);
      if (fscanf(answers, " %c %ld", &verdict, &value) != 2) return 127;
      if (verdict == 'r') regs.orig_rax = -1;
      else regs.rsi = value;
      ptrace(PTRACE_SETREGS, child, 0, &regs);
    }
    run_to_next_stop(&regs);
    if (verdict != 'r') continue;
    regs.rax = value;
    ptrace(PTRACE_SETREGS, child, 0, &regs);
  }
}
