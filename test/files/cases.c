/* Does what its first argument names. */
#include "../run/programs/common.h"
#include <poll.h>
#include <sys/stat.h>

#define IS(word) (strcmp(argv[1], word) == 0)

static char bytes[1 << 20];
static void shrug(int signal) { (void)signal; }

int main(int argc, char **argv) {
  struct stat facts;
  int fd = 0;
  if (IS("two")) say("%.*s|", (int)read(0, bytes, 2), bytes);
  if (IS("getchar")) say("%c|", getchar());
  if (IS("poll")) say("%d|", poll(&(struct pollfd){0, POLLIN, 0}, 1, 5000));
  if (IS("seek")) printf("hello"), fseek(stdout, 1, SEEK_SET), printf("%ld", ftell(stdout));
  if (IS("unappend")) fcntl(1, F_SETFL, 0), lseek(1, 0, SEEK_SET), say("new");
  if (IS("sizes")) fprintf(stderr, "%ld %ld\n", (long)read(0, bytes, sizeof bytes), (long)write(1, bytes, sizeof bytes));
  if (IS("full")) fprintf(stderr, "%d\n", write(1, "x", 1) < 0 && errno == ENOSPC);
  if (IS("many")) {
    while (fd < 3000 && open(argv[2], O_RDONLY) >= 0) fd++;
    say("%d", fd);
  }
  if (IS("cat")) for (int i = 2; i < argc; i++) say("%.*s", (fd = open(argv[i], O_RDONLY)) < 0 ? 0 : (int)read(fd, bytes, 99), bytes);
  if (IS("create")) for (int i = 2; i < argc; i++) say("%d", (fd = open(argv[i], O_WRONLY | O_CREAT, 0666)) >= 0 && write(fd, "made", 4) == 4);
  if (IS("key")) say("%d", ftok(argv[2], 65) != -1);
  if (IS("fill")) {
    long total = 0, done;
    for (fd = open("/tmp/big", O_WRONLY | O_CREAT, 0666); (done = write(fd, bytes, sizeof bytes)) > 0;) total += done;
    say("%ld MiB %d %d", total >> 20, errno == ENOSPC, mkdir("d", 0777) < 0 && errno == ENOSPC);
    unlink("/tmp/big"), say("%d", mkdir("d", 0777)), close(fd), say("%d", mkdir("d", 0777));
  }
  if (IS("moved")) {
    mkdir("d", 0777), fd = open("d", O_RDONLY), rename("d", "e"), symlink("..", "d");
    say("%s %s", outcome(fstat(fd, &facts)), outcome(openat(fd, "x", O_WRONLY | O_CREAT, 0666)));
    unlink("e/x"), rmdir("e"), symlink("..", "e");
    say("%s", outcome(openat(fd, "x", O_WRONLY | O_CREAT, 0666)));
  }
  if (IS("fifo")) {
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = shrug}, NULL);
    setitimer(ITIMER_REAL, &(struct itimerval){{0, 50000}, {0, 50000}}, NULL);
    say("%s", outcome(open(argv[2], O_RDONLY))), say("%s", outcome(open(argv[2], O_WRONLY)));
    fd = open(argv[2], O_RDWR), say("%s", outcome(read(fd, bytes, 1)));
    say("%ld", (long)write(fd, bytes, sizeof bytes)), say("%s", outcome(write(fd, bytes, 1)));
    close(fd), alarm(0);
    pid_t pid;
    CHILD(pid) usleep(50000), fd = write(open(argv[2], O_WRONLY), "met", 3);
    say("%.*s", (int)read(open(argv[2], O_RDONLY), bytes, 9), bytes), reap("writer", pid);
    signal(SIGALRM, SIG_DFL), alarm(1), open(argv[2], O_RDONLY);
  }
}
