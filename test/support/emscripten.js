// Building C with Emscripten.

import { execFileSync } from 'node:child_process';
import { copyFileSync, readdirSync, writeFileSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { cflags } from './compilers.js';
import { builtOnce, root, succeeds } from './tools.js';

export const missingEmscripten = !succeeds('emcc', '--version') && 'Emscripten (apt-get install emscripten)';

/** The path of the script, beside which `.wasm` and `.worker.js` files lie. */
export function emcc(source, flags, ours = cflags('--emscripten')) {
  const headers = readdirSync(`${root}dist/emcc`, { recursive: true }).filter((name) => name.includes('.'));
  const inputs = [
    root + source,
    `${root}test/wasi/programs/common.h`,
    ...headers.map((name) => `${root}dist/emcc/${name}`),
  ];
  const args = [root + source, ...ours, '-sMODULARIZE', '-sEXPORT_NAME=create', ...flags.split(' ')];
  return builtOnce(`${basename(source, '.c')}.js`, inputs, args, (output) => {
    // Debian's Emscripten finds its own packages there.
    execFileSync('emcc', [...args, '-o', output], { env: { ...process.env, NODE_PATH: '/usr/share/nodejs' } });
    const [draft, folder] = [dirname(output), dirname(dirname(output))];
    for (const name of readdirSync(draft))
      if (name !== basename(output)) copyFileSync(`${draft}/${name}`, `${folder}/${name}`);
    writeFileSync(`${folder}/package.json`, JSON.stringify({ type: 'commonjs' }));
  });
}
