/* Private mappings in the program's own memory, which are blocks of the heap. Addresses are those of whole pages. */
#include <stddef.h>

/* Null if there is no room. The pages hold old data. */
void *__sysvipc_take_pages(size_t pages);
/* Maps pages of an earlier mapping again. Any other place may be in use by the heap, and then this returns 0. */
int __sysvipc_retake_pages(void *start, size_t pages);
/* Passes over whatever is no such page. */
void __sysvipc_give_pages(void *start, size_t pages);
