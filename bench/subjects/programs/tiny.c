#include <sys/sem.h>

int main(void) { return semget(IPC_PRIVATE, 1, 0600) < 0; }
