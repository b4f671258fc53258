/* Included ahead of every file by the flags of `sysvipc cflags`. */

/* Without shared memory, LLVM 14's linker gives a thread-local variable its absolute address, and the code adds
   __tls_base all the same. A global of that name which is local to the file, and zero, keeps the sum right. */
#if !defined __ASSEMBLER__ && __clang_major__ == 14
__asm__(".ifndef __tls_base\n.globaltype __tls_base, i32\n__tls_base:\n.endif\n");
#endif
