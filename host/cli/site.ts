// The playground's files: the page that the package holds, and the compiler if that is installed.

import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { packageEntry } from '../toolchain/compilers.js';

/** By its name on the site, where each file is, or its bytes. */
export type Site = Map<string, string | Uint8Array>;

export const filesOf = (folder: string, prefix = ''): [string, string][] =>
  readdirSync(folder).map((name) => [prefix + name, join(folder, name)]);

export function playgroundSite(): { site: Site; hasCompiler: boolean } {
  const compiler = packageEntry();
  const hasCompiler = compiler !== undefined;
  const site: Site = new Map(filesOf(fileURLToPath(new URL('playground', import.meta.url))));
  for (const [name, path] of compiler ? filesOf(dirname(compiler), 'clang/') : []) site.set(name, path);
  site.set('site.json', Buffer.from(JSON.stringify({ hasCompiler })));
  // Without this, GitHub Pages would put the files through Jekyll.
  return { site: site.set('.nojekyll', new Uint8Array(0)), hasCompiler };
}
