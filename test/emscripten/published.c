// A binary that knows nothing of ours, and is given a pointer from outside.

#include <emscripten.h>
#include <string.h>

EMSCRIPTEN_KEEPALIVE int measure(const char *text) { return (int)strlen(text); }
