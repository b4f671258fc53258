/* The client sends each line that you type to the server, which answers in capitals. Ctrl-C ends both. */
#include <ctype.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/msg.h>
#include <unistd.h>

enum { QUESTION = 1, ANSWER = 2 };

static struct {
  long type;
  char text[200];
} message;
static int queue;

static void stop(int signal) {
  msgctl(queue, IPC_RMID, NULL);
  puts("the queue is removed");
  _exit(0);
}

int main(void) {
  queue = msgget(IPC_PRIVATE, 0600);
  if (fork() == 0) {
    while (msgrcv(queue, &message, sizeof message.text, QUESTION, 0) >= 0) {
      for (char *letter = message.text; *letter; letter++) *letter = toupper((unsigned char)*letter);
      message.type = ANSWER;
      msgsnd(queue, &message, strlen(message.text) + 1, 0);
    }
    return 0;
  }

  signal(SIGINT, stop);
  puts("type a line in the input box");
  while (fgets(message.text, sizeof message.text, stdin)) {
    message.type = QUESTION;
    msgsnd(queue, &message, strlen(message.text) + 1, 0);
    msgrcv(queue, &message, sizeof message.text, ANSWER, 0);
    printf("the server says: %s", message.text);
  }
  stop(0);
}
