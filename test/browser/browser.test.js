// The built package in real browsers. The page posts its report to the server that it came from.

import { build } from 'esbuild';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { chromium } from 'playwright-core';
import * as vite from 'vite';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { describeUnless, root } from '../support/tools.js';

const ISOLATION = { 'Cross-Origin-Opener-Policy': 'same-origin', 'Cross-Origin-Embedder-Policy': 'require-corp' };
const KILLED = { byte: 42, failures: 0, attached: true, nattch: 0 };
const SHARED = { alone: 7, workers: [KILLED, KILLED], check: [] };

const find = (name) => spawnSync('which', [name], { encoding: 'utf8' }).stdout?.trim();
const chromiumPath = process.env.CHROMIUM ?? find('chromium');
const firefoxPath = process.env.FIREFOX ?? find('firefox-esr');
let app;

beforeAll(async () => {
  app = mkdtempSync(join(tmpdir(), 'sysvipc-'));
  cpSync(`${root}test/browser/app`, app, { recursive: true });
  for (const part of ['dist', 'package.json'])
    cpSync(root + part, `${app}/node_modules/sysvipc-wasm/${part}`, { recursive: true });
  cpSync(`${root}node_modules/@assemblyscript`, `${app}/node_modules/@assemblyscript`, { recursive: true });
  await build({
    entryPoints: [`${app}/main.js`, `${app}/worker.js`],
    bundle: true,
    format: 'esm',
    outdir: `${app}/esbuild`,
  });
  cpSync(`${app}/index.html`, `${app}/esbuild/index.html`);
});
afterAll(() => rmSync(app, { recursive: true, force: true, maxRetries: 5 }));

const filesIn = (folder) => (request, response) => {
  const file = join(app, folder, new URL(request.url, 'http://127.0.0.1').pathname);
  if (!existsSync(file)) return response.writeHead(404).end();
  response
    .writeHead(200, { 'Content-Type': file.endsWith('.js') ? 'text/javascript' : 'text/html' })
    .end(readFileSync(file));
};

async function reportFrom(open, serve, headers = ISOLATION) {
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

describeUnless(!chromiumPath && 'Chromium (apt-get install chromium, or set CHROMIUM)', 'Chromium', () => {
  async function open(url) {
    const browser = await chromium.launch({ executablePath: chromiumPath, args: ['--disable-gpu', '--disable-quic'] });
    onTestFinished(() => browser.close());
    await (await browser.newPage()).goto(url);
  }

  it('shares a kernel with workers and survives their death, through esbuild', async () => {
    expect(await reportFrom(open, filesIn('esbuild'))).toEqual(SHARED);
  });

  it('does the same through a Vite build', async () => {
    await vite.build({ root: app, configFile: false, logLevel: 'error' });
    expect(await reportFrom(open, filesIn('dist'))).toEqual(SHARED);
  });

  it("does the same through Vite's dev server", async () => {
    const server = await vite.createServer({
      root: app,
      configFile: false,
      logLevel: 'error',
      server: { middlewareMode: true, ws: false },
    });
    onTestFinished(() => server.close());
    expect(await reportFrom(open, server.middlewares)).toEqual(SHARED);
  });

  it('works in one thread without isolation, and names the missing headers', async () => {
    const error = expect.stringMatching(/Cross-Origin-Opener-Policy.*Cross-Origin-Embedder-Policy/);
    expect(await reportFrom(open, filesIn('esbuild'), {})).toEqual({ alone: 7, error });
  });
});

describeUnless(!firefoxPath && 'Firefox (apt-get install firefox-esr, or set FIREFOX)', 'Firefox', () => {
  // Playwright drives only its own build of Firefox, so this one is simply pointed at the page, and kept to loopback.
  function open(url) {
    const profile = `${app}/firefox`;
    mkdirSync(profile);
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

  it('shares a kernel with workers and survives their death', async () => {
    expect(await reportFrom(open, filesIn('esbuild'))).toEqual(SHARED);
  });
});
