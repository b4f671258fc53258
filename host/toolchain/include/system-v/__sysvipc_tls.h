/* Without shared memory, LLVM 14's linker gives a thread-local variable its absolute address, and the code adds
   __tls_base all the same. A global of that name which is local to the file, and zero, keeps the sum right. */
#if __clang_major__ == 14 && !defined __EMSCRIPTEN_PTHREADS__ && !defined __ASSEMBLER__
__asm__(".ifndef __tls_base\n.globaltype __tls_base, i32\n__tls_base:\n.endif\n");
#endif
