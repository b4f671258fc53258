// The calls that a program lacks, if it was linked with `--allow-missing`. It imports each from `env`, under its C name
// or under the text of the linker's error: `pipe (sysvipc-wasm has no pipes; ...)`.

import { printable } from '../common/text.js';
import { PROCESS_MODULE } from '../passes/import-modules.js';
import { WASI_ERRNO } from './errno.js';
import type { Space } from './space.js';

/** Marks such a program. */
export const ALLOWS_MISSING = '__sysvipc_allows_missing';

const RETURN_ERRNO = /^(pthread_|posix_spawn|(getlogin|ttyname|getpw[a-z]+|getgr[a-z]+)_r$)/;
const RETURN_NULL =
  /^(popen|dl(open|sym|error)|(_|sig)?setjmp|tmp(file|nam)|tempnam|mkdtemp|realpath|ttyname|ptsname|ctermid|gai_strerror|get(login|pass|(host|serv|proto|net|pw|gr|utx)(by\w+|ent|nam|id|line))|if_(nameindex|indextoname|nametoindex))$/;
/** EAI_SYSTEM. */
const RETURN_SYSTEM_ERROR = /^get(addr|name)info$/;

/** As text, which an engine converts to a number of whichever type the import returns. */
function failureOf(name: string): string {
  if (RETURN_ERRNO.test(name)) return `${WASI_ERRNO.ENOSYS}`;
  return RETURN_NULL.test(name) ? '0' : RETURN_SYSTEM_ERROR.test(name) ? '-11' : '-1';
}

/** `given`, with a function for each import from `env` that it lacks. `errno` gives that variable's address. */
export function withMissingCalls(
  module: WebAssembly.Module,
  given: WebAssembly.Imports,
  space: Space,
  errno: () => number | undefined,
  say: (line: string) => unknown,
): WebAssembly.Imports {
  if (!WebAssembly.Module.exports(module).some(({ name }) => name === ALLOWS_MISSING)) return given;
  const calls: WebAssembly.ModuleImports = Object.create(given[PROCESS_MODULE] ?? null);
  for (const { module: from, name: label, kind } of WebAssembly.Module.imports(module)) {
    if (from !== PROCESS_MODULE || kind !== 'function' || calls[label] !== undefined) continue;
    const [, name, why = 'sysvipc-wasm has no such function'] = /^(.*?)(?: \((.*)\))?$/s.exec(label) as string[];
    let hasSpoken = false;
    calls[label] = (): string => {
      if (!hasSpoken) say(printable(`${name}: ${why}`));
      hasSpoken = true;
      const at = errno() ?? 0;
      if (at && space.reach(at, 4, true) === 4) space.write(at, Uint8Array.of(WASI_ERRNO.ENOSYS, 0, 0, 0));
      return failureOf(name);
    };
  }
  return Object.create(given, { [PROCESS_MODULE]: { value: calls } });
}
