/* wasi-libc defines the integer types of <stdint.h> in almost every header, which glibc does not. So a program's own
   macros of those names are put aside meanwhile. */
#define __SYSVIPC_PRAGMA(text) _Pragma(#text)
#define __SYSVIPC_INTEGERS(action)                                                                     \
  __SYSVIPC_PRAGMA(action("int8_t")) __SYSVIPC_PRAGMA(action("uint8_t")) __SYSVIPC_PRAGMA(action("int16_t")) \
  __SYSVIPC_PRAGMA(action("uint16_t")) __SYSVIPC_PRAGMA(action("int32_t")) __SYSVIPC_PRAGMA(action("uint32_t")) \
  __SYSVIPC_PRAGMA(action("int64_t")) __SYSVIPC_PRAGMA(action("uint64_t"))

__SYSVIPC_INTEGERS(push_macro)
#undef int8_t
#undef uint8_t
#undef int16_t
#undef uint16_t
#undef int32_t
#undef uint32_t
#undef int64_t
#undef uint64_t
#include_next <bits/alltypes.h>
__SYSVIPC_INTEGERS(pop_macro)
