// `--state`, which may stand before the command or among its options.

import type { Options, Parsed } from '../options.js';
import { misuse } from '../output.js';

/** Of the command's kernel. */
export const MAX_BYTES = 2 ** 32;

export const STATE_OPTION = {
  state: { value: 'FILE', help: 'meet other commands in the kernel that FILE keeps (default: $SYSVIPC_STATE)' },
} satisfies Options;

/** The last file that `options` name, or else `inherited`. */
export function stateFrom(options: Parsed<string>['options'], inherited: string | undefined): string | undefined {
  const files = options.filter(([name]) => name === 'state').map(([, file]) => file);
  if (files.includes('')) throw misuse('--state needs the name of a file');
  return files.pop() ?? inherited;
}
