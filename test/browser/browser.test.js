// The built package in real browsers. The page posts its report to the server that it came from.

import { build } from 'esbuild';
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as vite from 'vite';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import {
  filesIn,
  missingChromium,
  missingFirefox,
  openInChromium,
  openInFirefox,
  reportFrom,
} from '../support/browser.js';
import { describeUnless, root } from '../support/tools.js';

const KILLED = { reuse: 'ERR_INVALID_TICKET', type: 5, byte: 42, failures: 0, attached: true, nattch: 0 };
const alone = [7, 'ERR_CANNOT_BLOCK', 0];
const SHARED = { alone, workers: [KILLED, KILLED], check: [] };

let app;

beforeAll(async () => {
  app = mkdtempSync(join(tmpdir(), 'sysvipc-'));
  cpSync(`${root}test/browser/app`, app, { recursive: true });
  for (const part of ['dist', 'package.json'])
    cpSync(root + part, `${app}/node_modules/sysvipc-wasm/${part}`, { recursive: true });

  await build({
    entryPoints: [`${app}/main.js`, `${app}/worker.js`],
    bundle: true,
    format: 'esm',
    outdir: `${app}/esbuild`,
  });
  cpSync(`${app}/index.html`, `${app}/esbuild/index.html`);
});
afterAll(() => rmSync(app, { recursive: true, force: true, maxRetries: 5 }));

describeUnless(missingChromium, 'Chromium', () => {
  const open = openInChromium;

  it('shares a kernel with workers and survives their death, through esbuild', async () => {
    expect(await reportFrom(open, filesIn(`${app}/esbuild`))).toEqual(SHARED);
  });

  it('does the same with no bundler', async () => {
    cpSync(`${root}dist`, `${app}/plain/dist`, { recursive: true });
    for (const name of ['index.html', 'main.js', 'worker.js']) {
      const text = readFileSync(`${app}/${name}`, 'utf8').replace(
        "'sysvipc-wasm';",
        "'./dist/index.js'; import './dist/wasi.js';",
      );
      writeFileSync(`${app}/plain/${name}`, text);
    }
    expect(await reportFrom(open, filesIn(`${app}/plain`))).toEqual(SHARED);
  });

  it('does the same through a Vite build', async () => {
    await vite.build({ root: app, configFile: false, logLevel: 'error' });
    expect(await reportFrom(open, filesIn(`${app}/dist`))).toEqual(SHARED);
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
    expect(await reportFrom(open, filesIn(`${app}/esbuild`), {})).toEqual({ alone, error });
  });
});

describeUnless(missingFirefox, 'Firefox', () => {
  it('shares a kernel with workers and survives their death', async () => {
    expect(await reportFrom(openInFirefox, filesIn(`${app}/esbuild`))).toEqual(SHARED);
  });
});
