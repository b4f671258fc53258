/* wasi-libc's header, which takes C11 for granted. */
#if !defined __cplusplus && __STDC_VERSION__ < 201112L
#pragma push_macro("max_align_t")
#define max_align_t long double
#include_next <netinet/in.h>
#pragma pop_macro("max_align_t")
#else
#include_next <netinet/in.h>
#endif
