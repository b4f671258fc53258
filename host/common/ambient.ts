// Lets the declarations compile in a project without TypeScript's DOM library. With it, these merge into the real ones.

/* eslint-disable @typescript-eslint/no-empty-object-type, @typescript-eslint/no-namespace */

declare global {
  namespace WebAssembly {
    interface Instance {}
    interface Memory {}
    interface Module {}
    interface RuntimeError extends Error {}
  }
  interface AbortSignal {}
  interface URL {}
}

export {};
