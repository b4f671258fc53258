/* Its own JavaScript reaches a segment through Module.sysvipc. With an argument, it sleeps or faults. */
#include "../wasi/programs/common.h"
#include <emscripten.h>

EM_JS(void, shout, (char *text), {
  const loud = Module.sysvipc.readString(text).toUpperCase();
  Module.sysvipc.write(text, new TextEncoder().encode(loud));
});

int main(int argc, char **argv) {
  char *text = strcpy(attach(KEY, PAGE, 0), "quiet");
  shout(text);
  puts(text);
  if (IS("sleep")) semop(semget(IPC_PRIVATE, 1, 0600), &(struct sembuf){0, -1, 0}, 1);
  if (IS("fault")) text[PAGE] = 1;
  if (IS("exit")) exit(5);
  if (IS("abort")) abort();
  return 0;
}
