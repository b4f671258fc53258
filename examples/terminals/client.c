/* Sends its argument to the server, prints the answer, and removes the queue. */
#include "line.h"

int main(int argc, char **argv) {
  struct message message = {QUESTION, ""};
  int queue = msgget(KEY, IPC_CREAT | 0600);
  strncpy(message.text, argv[argc - 1], sizeof message.text - 1);
  if (msgsnd(queue, &message, strlen(message.text) + 1, 0) < 0) return perror("msgsnd"), 1;
  if (msgrcv(queue, &message, sizeof message.text, ANSWER, 0) < 0) return perror("msgrcv"), 1;
  puts(message.text);
  return msgctl(queue, IPC_RMID, NULL) < 0;
}
