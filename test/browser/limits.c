/* With an argument, forks until that fails. Without, uses a file and ftok. */
#include "../wasi/programs/common.h"
#include <signal.h>
#include <sys/wait.h>

int main(int argc, char **argv) {
  if (!IS("fork")) {
    FILE *file = fopen("/tmp/made", "w");
    return fprintf(file, "%d", ftok(".", 65) != -1 && ftok("/tmp/made", 65) != ftok(".", 65)) < 0 || fclose(file);
  }
  pid_t children[200];
  int count = 0, status, killed = 0;
  while (count < 200 && (children[count] = fork()) > 0) count++;
  if (count < 200 && children[count] == 0) pause();
  printf("%s %d ", errno_name(), count > 20);
  for (int i = 0; i < count; i++) kill(children[i], SIGTERM);
  while (wait(&status) > 0) killed += WIFSIGNALED(status) && WTERMSIG(status) == SIGTERM;
  printf("%d\n", killed == count);
  return 0;
}
