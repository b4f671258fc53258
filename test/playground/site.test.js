// The playground's files, served by the command and from a host that sets no headers.

import { appendFileSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { expect, it } from 'vitest';
import {
  filesIn,
  missingChromium,
  missingFirefox,
  openInChromium,
  openInFirefox,
  reportFrom,
} from '../support/browser.js';
import { scratchFolder, sysvipc } from '../support/command.js';
import { program } from '../support/compilers.js';
import { describeUnless, root } from '../support/tools.js';
import { serve, terminal } from './visit.js';

it('serves its own files on loopback with the isolation headers, and nothing else', async () => {
  const url = await serve();
  const request = (path) => new Promise((answered) => get(url, { path }, (response) => answered(response.resume())));
  expect((await request('/?x')).headers).toMatchObject({
    'cross-origin-opener-policy': 'same-origin',
    'cross-origin-embedder-policy': 'require-corp',
  });
  for (const path of ['/../cli.js', '/%2e%2e/cli.js', '/%']) expect((await request(path)).statusCode).toBe(404);
  const { port } = new URL(url);
  expect(sysvipc(['playground', '--port', port])).toMatchObject({
    status: 1,
    stderr: `sysvipc: cannot serve on port ${port}: address already in use\n`,
  });
});

/** The site under a path of its own, with a script that plays the visitor and reports what it saw. */
function siteWith(visitor, change) {
  const host = scratchFolder();
  const folder = `${host}/my-class/ipc`;
  expect(sysvipc(['playground', '--out', folder])).toMatchObject({ status: 0, stderr: '' });
  change?.(folder);
  writeFileSync(`${host}/index.html`, '<script>location = "my-class/ipc/index.html"</script>');
  appendFileSync(
    `${folder}/index.html`,
    `<script type="module">
    const at = (selector) => document.querySelector(selector);
    async function until(selector, text) {
      while (!at(selector)?.textContent.includes(text)) await new Promise((go) => setTimeout(go, 100));
      return at(selector).textContent;
    }
    await until('caption', 'None yet');
    const seen = await (async () => { ${visitor} })();
    fetch('/report', { method: 'POST', body: JSON.stringify({ seen, hint: !at('#no-compiler').hidden }) });</script>`,
  );
  return filesIn(host);
}

describeUnless(missingFirefox, 'playground --out in Firefox', () => {
  it('runs the writer beside the reader and passes them on in a link, on a host that sets no headers', async () => {
    const visitor = `at('#run-all').click();
      const shown = [await until('${terminal('reader')} pre', 'read:'), await until('#bytes', 'hello')];
      at('${terminal('writer')} [name=end]').click();
      at('#share').click();
      await until('#message', 'link');
      location = at('#link').value;
      return [...shown, await until('#stuck', 'asleep'), await until('#message', 'carries')];`;
    expect(await reportFrom(openInFirefox, siteWith(visitor), {}, 200_000)).toEqual({
      seen: ['read: hello from the writer\n', '68 65 6c 6c 6f', 'Every process', 'writer.c, reader.c'].map((text) =>
        expect.stringContaining(text),
      ),
      hint: false,
    });
  }, 240_000);
});

describeUnless(missingChromium, 'playground --out in Chromium', () => {
  it('says how to add the compiler, and runs a .wasm file without it', async () => {
    const pick = `const picked = new DataTransfer();
      picked.items.add(new File([await (await fetch('a.wasm')).blob()], 'a.wasm'));
      at('#picker').files = picked.files, at('#picker').dispatchEvent(new Event('change'));
      return until('.terminal pre', 'survived');`;
    const site = siteWith(pick, (folder) => {
      rmSync(`${folder}/clang`, { recursive: true });
      writeFileSync(`${folder}/site.json`, '{ "hasCompiler": false }');
      writeFileSync(`${folder}/a.wasm`, readFileSync(program('faults', '-O1')));
    });
    expect(await reportFrom(openInChromium, site, {})).toEqual({
      seen: expect.stringContaining('survived'),
      hint: true,
    });
  });
});

it("writes the licences with the site, and leaves somebody else's page alone", () => {
  const folder = scratchFolder();
  writeFileSync(`${folder}/index.html`, 'mine');
  expect(sysvipc(['playground', '--out', folder])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("not the playground's"),
  });
  expect([readFileSync(`${folder}/index.html`, 'utf8'), existsSync(`${folder}/page.js`)]).toEqual(['mine', false]);
  expect(sysvipc(['playground', '--out', `${folder}/index.html/under`]).stderr).toMatch(
    /cannot write the playground .*not a directory/,
  );
  const licences = readFileSync(`${root}dist/playground/licences.txt`, 'utf8');
  for (const name of ['@codemirror/view', 'coi-serviceworker', 'tinybench', '@yowasp/clang'])
    expect(licences).toContain(name);
});
