// node serve.js turns.wasm: serves this folder, the program and the package, with the headers that shared memory needs.

import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { extname } from 'node:path';

const TYPES = { '.html': 'text/html', '.js': 'text/javascript', '.wasm': 'application/wasm' };
const files = new Map([['/turns.wasm', process.argv[2] ?? 'turns.wasm']]);
for (const folder of [new URL('.', import.meta.resolve('sysvipc-wasm/run')), new URL('.', import.meta.url)])
  for (const name of readdirSync(folder)) if (extname(name) in TYPES) files.set(`/${name}`, new URL(name, folder));
const contents = new Map([...files].map(([path, file]) => [path, readFileSync(file)]));

const server = createServer(({ url }, response) => {
  const path = url === '/' ? '/index.html' : url;
  response.writeHead(contents.has(path) ? 200 : 404, {
    'Content-Type': TYPES[extname(path)] ?? 'text/plain',
    'Cross-Origin-Opener-Policy': 'same-origin',
    'Cross-Origin-Embedder-Policy': 'require-corp',
  });
  response.end(contents.get(path));
});
server.listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${server.address().port}/`));
