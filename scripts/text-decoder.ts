// Injected into the bundle. @assemblyscript/loader makes a TextDecoder as it loads, for strings that the kernel never
// passes, and jsdom has none.

export const TextDecoder = globalThis.TextDecoder ?? Object;
