/* Without this, a distribution's clang would take the host's header. */
#error "'netdb.h' file not found (sysvipc-wasm has no sockets; use a message queue)"
