/* Answers one question, in capitals. */
#include "line.h"
#include <ctype.h>

int main(void) {
  struct message message;
  int queue = msgget(KEY, IPC_CREAT | 0600);
  ssize_t length = msgrcv(queue, &message, sizeof message.text, QUESTION, 0);
  if (length < 0) return perror("msgrcv"), 1;
  for (ssize_t i = 0; i < length; i++) message.text[i] = toupper((unsigned char)message.text[i]);
  message.type = ANSWER;
  return msgsnd(queue, &message, length, 0) < 0;
}
