/* The functions that sysvipc-prelude.h sends a call to if it has no declaration. */
#include "library.h"
#include <stdlib.h>

int __sysvipc_undeclared_srand(unsigned seed) { return srand(seed), 0; }
int __sysvipc_undeclared_srandom(unsigned seed) { return srandom(seed), 0; }
int __sysvipc_undeclared_srand48(long seed) { return srand48(seed), 0; }
