// `run` in a page: its files, what it leaves behind, and how it refuses.

import { copyFileSync, cpSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { filesIn, ISOLATION, missingChromium, openInChromium, reportFrom } from '../support/browser.js';
import { scratchFolder } from '../support/command.js';
import { compileForWasi } from '../support/compilers.js';
import { describeUnless, root } from '../support/tools.js';

/** What `body`, which has `run`, returns or throws. */
function inPage(body, headers) {
  const app = scratchFolder();
  cpSync(`${root}dist`, app, { recursive: true, filter: (path) => /dist(\/[\w-]+\.js)?$/.test(path) });
  copyFileSync(`${root}test/browser/app/index.html`, `${app}/index.html`);
  copyFileSync(compileForWasi('test/browser/limits.c', '-O1'), `${app}/a.wasm`);
  writeFileSync(
    `${app}/main.js`,
    `import { run } from './run.js';
    const outcome = await (async () => { ${body} })().catch(({ code, message }) => ({ code, message }));
    fetch('/report', { method: 'POST', body: JSON.stringify(outcome) });`,
  );
  return reportFrom(openInChromium, filesIn(app), { ...ISOLATION, ...headers }, 100_000);
}

describeUnless(missingChromium, 'run in a page', () => {
  it('has files, and holds no blob once it has finished', async () => {
    const body = `const [held, { createObjectURL, revokeObjectURL }, files] = [new Set(), URL, new Map()];
      let made = 0;
      URL.createObjectURL = (blob) => { const url = createObjectURL(blob); return (made++, held.add(url), url); };
      URL.revokeObjectURL = (url) => (held.delete(url), revokeObjectURL(url));
      const statuses = [...(await run([{ program: 'a.wasm' }])), ...(await run([{ program: 'a.wasm' }], { files }))];
      return [statuses, String.fromCharCode(...files.get('/tmp/made')), made > 0, held.size];`;
    expect(await inPage(body)).toEqual([[0, 0], '1', true, 0]);
  });

  it('refuses a fork that it has no room for, and loses no child', async () => {
    const body = `let text = '';
      const stdout = (bytes) => void (text += String.fromCharCode(...bytes));
      return [await run([{ program: 'a.wasm', args: ['a', 'fork'], stdout }]), text];`;
    expect(await inPage(body)).toEqual([[0], 'EAGAIN 1 1\n']);
  });

  it('names the content security policy that forbids WebAssembly', async () => {
    const policy = { 'Content-Security-Policy': "script-src 'self'; worker-src blob:" };
    expect(await inPage("await run([{ program: 'a.wasm' }])", policy)).toEqual({
      code: 'ERR_WASM_BLOCKED',
      message: expect.stringContaining("add 'wasm-unsafe-eval'"),
    });
  });
});
