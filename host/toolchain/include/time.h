/* Takes back the stand-in for time that <sys/ipc.h> gives to a program without this header. */
#undef time
#include_next <time.h>
