/* Each follows the declaration of a call that there is not. The linker's error then says why, and only if the program can reach the call. */
#define __SYSVIPC_MISSING(name, why) __asm__(#name " (sysvipc-wasm " why ")")

#define __SYSVIPC_NO_PROGRAMS(name) __SYSVIPC_MISSING(name, "cannot start another program; use fork")
#define __SYSVIPC_NO_PIPES(name) __SYSVIPC_MISSING(name, "has no pipes; use a message queue")
#define __SYSVIPC_NO_SOCKETS(name) __SYSVIPC_MISSING(name, "has no sockets; use a message queue")
#define __SYSVIPC_NO_THREADS(name) __SYSVIPC_MISSING(name, "has processes but no threads; use fork")
#define __SYSVIPC_NO_LIBRARIES(name) __SYSVIPC_MISSING(name, "cannot load a library; link it statically")
#define __SYSVIPC_NO_JUMPS(name) __SYSVIPC_MISSING(name, "cannot leave a function by a jump; return from it")
#define __SYSVIPC_NO_MQ(name) __SYSVIPC_MISSING(name, "has no POSIX message queues; use msgget")
