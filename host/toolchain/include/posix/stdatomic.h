/* clang's header defers to the sysroot's, if there is one. Some sysroots hold a copy of clang's, and between them the two
   declare nothing. Told that there is no C library, clang's header does the work itself. */
#ifdef __cplusplus
#include_next <stdatomic.h>
#else
#include <stddef.h>
#include <stdint.h>
#pragma push_macro("__STDC_HOSTED__")
#undef __STDC_HOSTED__
#define __STDC_HOSTED__ 0
#include_next <stdatomic.h>
#pragma pop_macro("__STDC_HOSTED__")
#endif
