// Opening pages in a browser, and serving them.

import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { chromiumPath, launchChromium } from '../../bench/browser.ts';

const ISOLATION = { 'Cross-Origin-Opener-Policy': 'same-origin', 'Cross-Origin-Embedder-Policy': 'require-corp' };

export const missingChromium = !chromiumPath && 'Chromium (apt-get install chromium, or set CHROMIUM)';

export async function openInChromium(url, options) {
  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  const page = await browser.newPage(options);
  await page.goto(url);
  return page;
}

export const filesIn = (folder) => (request, response) => {
  const file = join(folder, new URL(request.url, 'http://127.0.0.1').pathname);
  if (!existsSync(file)) return response.writeHead(404).end();
  response
    .writeHead(200, { 'Content-Type': file.endsWith('.js') ? 'text/javascript' : 'text/html' })
    .end(readFileSync(file));
};

/** What the page posts to /report. */
export async function reportFrom(open, serve, headers = ISOLATION) {
  const server = createServer(async (request, response) => {
    for (const [name, value] of Object.entries(headers)) response.setHeader(name, value);
    if (request.url !== '/report') return serve(request, response);
    server.emit('report', await json(request));
    response.end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  const report = once(server, 'report', { signal: AbortSignal.timeout(45_000) });
  await open(`http://127.0.0.1:${server.address().port}/index.html`);
  return (await report)[0];
}
