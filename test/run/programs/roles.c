/* Does what its argument names. */
#include "common.h"
#include <dirent.h>
#include <grp.h>
#include <pwd.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <syslog.h>
#include <wait.h>

#define IS(word) (strcmp(argv[1], word) == 0)

static int segment;
static void clean_up(int signal) { shmctl(segment, IPC_RMID, NULL), say("cleaned up after %d", signal), exit(0); }
static void clean_up_slowly(int signal) { say("cleaning"), usleep(100000), clean_up(signal); }
static int recurse(int queue, long type) {
  msgsnd(queue, &type, 0, 0), msgrcv(queue, &type, 0, 0, 0);
  return queue < 0 ? 0 : recurse(queue, type) + 1;
}
static void shrug(int signal) { say("ignoring %d", signal); }

int main(int argc, char **argv) {
  pid_t pid;
  if (IS("server") || IS("stubborn")) {
    char *text = shmat(segment = shmget(77, 64, IPC_CREAT | 0666), NULL, 0);
    signal(SIGINT, IS("server") ? clean_up : shrug);
    sprintf(text, "%d", getpid()), say("serving");
    for (;;) pause();
  }
  if (IS("slow")) signal(SIGINT, clean_up_slowly), say("serving"), pause();
  if (IS("recurse")) return recurse(msgget(IPC_PRIVATE, 0600), 1);
  if (IS("receive")) msgrcv(msgget(IPC_PRIVATE, 0600), &pid, 0, 0, 0);
  if (IS("named")) {
    sem_t *own = sem_open(argv[2], O_CREAT, 0600, 0);
    say("%s", outcome(sem_post(own)));
    sem_close(own), say("%s", outcome(sem_post(own)));
  }
  if (IS("client")) {
    int id = shmget(77, 0, 0);
    return id < 0 ? 1 : (say("kill: %s", outcome(kill(atoi(shmat(id, NULL, 0)), SIGINT))), 0);
  }
  if (IS("up") || IS("down")) say("%s", outcome(step(0, 0, IS("up") ? 1 : -1, 0)));
  if (IS("ask")) printf("name? "), printf("%c\n", getchar());
  if (IS("echo")) for (int c; (c = getchar()) != EOF;) putchar(c);
  if (IS("read")) {
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = shrug}, NULL), alarm(1);
    say("read: %s", outcome(read(0, &pid, 1)));
  }
  if (IS("printing")) {
    volatile int *sent = shared(4);
    signal(SIGUSR1, shrug), say("first");
    CHILD(pid) kill(getppid(), SIGUSR1), *sent = 1;
    while (!*sent) {}
    say("%s once", argv[1]), _exit(0);
  }
  if (IS("crowd")) {
    int children = 0;
    while ((pid = fork()) > 0) children++;
    if (pid == 0) pause();
    say("%d, then %s", children, name_of(errno)), kill(0, SIGKILL);
  }
  if (IS("small")) {
    openlog("me", LOG_PERROR, LOG_USER), syslog(LOG_INFO, "%s", getpwuid(getuid())->pw_name);
    clock_t before = clock();
    usleep(300000);
    say("%s, idle %d, key %d", getgrgid(0)->gr_name, clock() - before < CLOCKS_PER_SEC / 5, (int)ftok("/etc", 1));
  }
  if (IS("open")) for (int i = 2; i < argc; i++) say("%d", open(argv[i], O_RDWR | O_CREAT, 0600) >= 0);
  if (IS("files")) {
    struct stat facts;
    FILE *file = (mkdir("d/sub", 0700), fopen("d/sub/a", "a"));
    fputs("12345", file), fclose(file), rename("d/sub/a", "d/sub/b"), symlink("sub/b", "d/link"), link("d/sub/b", "d/hard");
    truncate("d/link", 3), stat("d/hard", &facts);
    DIR *sub = opendir("d/sub");
    struct dirent *entry;
    while ((entry = readdir(sub))->d_name[0] == '.') {}
    say("%s %d %d %d", entry->d_name, (int)facts.st_size, (int)facts.st_nlink, labs((long)(facts.st_mtime - time(NULL))) < 60);
    unlink("d/sub/b"), say("%s", outcome(rmdir("d/sub"))), say("%s", outcome(stat("d/link", &facts)));
  }
}
