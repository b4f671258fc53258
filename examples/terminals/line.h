/* What the server and the client agree on. */
#include <stdio.h>
#include <string.h>
#include <sys/msg.h>

enum { KEY = 0x5eed, QUESTION = 1, ANSWER = 2 };

struct message {
  long type;
  char text[200];
};
