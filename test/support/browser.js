// Opening pages in a browser, and serving them.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { extname, join } from 'node:path';
import { json } from 'node:stream/consumers';
import { afterAll, onTestFinished } from 'vitest';
import { chromiumPath, find, launchChromium } from '../../bench/measuring/browsers.ts';
import { scratchFolder } from './command.js';

export const ISOLATION = {
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Embedder-Policy': 'require-corp',
};

export const missingChromium = !chromiumPath && 'Chromium (apt-get install chromium, or set CHROMIUM)';

/** A window costs four times as much as a tab, so a file's tests share one. Each has a port, and so an origin, of its own. */
let window;
afterAll(async () => (await window)?.browser().close());

async function openWindow() {
  const context = await (await launchChromium()).newContext();
  await context.newPage();
  return context;
}

export async function openInChromium(url, { viewport } = {}) {
  const page = await (await (window ??= openWindow())).newPage();
  onTestFinished(() => page.close());
  if (viewport) await page.setViewportSize(viewport);
  await page.goto(url);
  return page;
}

const firefoxPath = process.env.FIREFOX ?? find('firefox-esr');
export const missingFirefox = !firefoxPath && 'Firefox (apt-get install firefox-esr, or set FIREFOX)';

// Playwright drives only its own build of Firefox, so this one is simply pointed at the page, and kept to loopback.
export function openInFirefox(url) {
  const profile = scratchFolder();
  const preferences = {
    'network.dns.forceResolve': '127.0.0.1',
    'network.captive-portal-service.enabled': false,
    'network.connectivity-service.enabled': false,
  };
  writeFileSync(
    `${profile}/user.js`,
    Object.entries(preferences)
      .map(([name, value]) => `user_pref("${name}", ${JSON.stringify(value)});\n`)
      .join(''),
  );
  const browser = spawn(firefoxPath, ['--headless', '--no-remote', '--profile', profile, url], {
    stdio: 'ignore',
    env: { ...process.env, HOME: profile },
  });
  onTestFinished(() => browser.kill() && once(browser, 'exit'));
}

const TYPES = { '.js': 'text/javascript', '.css': 'text/css', '.wasm': 'application/wasm' };

export const filesIn = (folder) => (request, response) => {
  const file = join(folder, new URL(request.url, 'http://127.0.0.1').pathname);
  if (!existsSync(file)) return response.writeHead(404).end();
  response.writeHead(200, { 'Content-Type': TYPES[extname(file)] ?? 'text/html' }).end(readFileSync(file));
};

/** What the page posts to /report. */
export async function reportFrom(open, serve, headers = ISOLATION, timeout = 45_000) {
  const server = createServer(async (request, response) => {
    for (const [name, value] of Object.entries(headers)) response.setHeader(name, value);
    if (request.url !== '/report') return serve(request, response);
    server.emit('report', await json(request));
    response.end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  const report = once(server, 'report', { signal: AbortSignal.timeout(timeout) });
  await open(`http://127.0.0.1:${server.address().port}/index.html`);
  return (await report)[0];
}
