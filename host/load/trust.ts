// The modules that may be given the kernel's memory. compile.ts says why that matters.

const trusted = new WeakSet<WebAssembly.Module>();

/** Only for a module that `compileRewritten` made, and that came here by a way that no user can write to. */
export function trust(module: WebAssembly.Module): WebAssembly.Module {
  trusted.add(module);
  return module;
}

export function isTrusted(module: WebAssembly.Module): boolean {
  return trusted.has(module);
}
