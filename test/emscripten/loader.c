// Hands a segment's pointer to a library that it loads.

#include <dlfcn.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <sys/shm.h>

static int (*shout)(char *);
static char *(*attach)(int);

static void *use(void *text) {
  printf("%d ", shout(text));
  return NULL;
}

int main(int count, char **words) {
  void *library = dlopen(words[count - 1], RTLD_NOW);
  if (!library) return puts(dlerror());
  shout = (int (*)(char *))dlsym(library, "shout");
  attach = (char *(*)(int))dlsym(library, "attach");
  int id = shmget(IPC_PRIVATE, 100, 0600);
  char *text = strcpy(shmat(id, NULL, 0), "quiet");
#ifdef __EMSCRIPTEN_PTHREADS__
  pthread_t thread;
  pthread_create(&thread, NULL, use, text);
  pthread_join(thread, NULL);
#else
  use(text);
#endif
  puts(attach(id));
  return 0;
}
