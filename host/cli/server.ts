// A static server on loopback, with the headers that let a page share memory with its workers.

import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname, join } from 'node:path';

const HOST = '127.0.0.1';

const HEADERS = {
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Embedder-Policy': 'require-corp',
  'Content-Security-Policy':
    "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'; worker-src 'self' blob:; img-src data:",
  'X-Content-Type-Options': 'nosniff',
  'Cache-Control': 'no-cache',
};

const TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.txt': 'text/plain; charset=utf-8',
  '.wasm': 'application/wasm',
};

/** Serves the files that are in `folder` now. No request can name any other. Port 0 picks a free one. */
export async function serveFolder(folder: string, port: number): Promise<{ server: Server; url: string }> {
  const files = new Map(readdirSync(folder).map((name) => [`/${name}`, readFileSync(join(folder, name))]));
  const server = createServer(({ method, url = '' }, response) => {
    const path = url.replace(/\?.*/s, '').replace(/^\/$/, '/index.html');
    const content = files.get(path);
    if (method !== 'GET' && method !== 'HEAD') response.writeHead(405, { Allow: 'GET, HEAD' }).end();
    else if (!content) response.writeHead(404).end();
    else response.writeHead(200, { ...HEADERS, 'Content-Type': TYPES[extname(path)] }).end(content);
  });
  await once(server.listen(port, HOST), 'listening');
  return { server, url: `http://${HOST}:${(server.address() as AddressInfo).port}/` };
}
