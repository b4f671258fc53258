// A static server on loopback, with the headers that let a page share memory with its workers.

import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname } from 'node:path';
import type { Site } from './site.js';

const HOST = '127.0.0.1';

const HEADERS = {
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Embedder-Policy': 'require-corp',
  'Content-Security-Policy':
    "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'; style-src 'self' 'unsafe-inline'; worker-src 'self' blob:; img-src data:",
  'X-Content-Type-Options': 'nosniff',
  'Cache-Control': 'no-cache',
};

const TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.json': 'application/json',
  '.txt': 'text/plain; charset=utf-8',
  '.wasm': 'application/wasm',
};

/** Serves the site's files. No request can name any other. Port 0 picks a free one. */
export async function serve(site: Site, port: number): Promise<{ server: Server; url: string }> {
  const server = createServer(async ({ method, url = '' }, response) => {
    const name = url.replace(/^\/|\?.*/gs, '') || 'index.html';
    const file = site.get(name);
    const content = typeof file === 'string' ? await readFile(file).catch(() => undefined) : file;
    const described = {
      'Content-Type': TYPES[extname(name)] ?? 'application/octet-stream',
      'Content-Length': content?.length,
    };
    if (method !== 'GET' && method !== 'HEAD') response.writeHead(405, { Allow: 'GET, HEAD' }).end();
    else if (!content) response.writeHead(404).end();
    else response.writeHead(200, { ...HEADERS, ...described }).end(content);
  });
  await once(server.listen(port, HOST), 'listening');
  return { server, url: `http://${HOST}:${(server.address() as AddressInfo).port}/` };
}
