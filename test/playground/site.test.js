// The playground's panel for C, served by the command and from a host that sets no headers.

import { appendFileSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import {
  filesIn,
  missingChromium,
  missingFirefox,
  openInChromium,
  openInFirefox,
  reportFrom,
} from '../support/browser.js';
import { launch, scratchFolder, sysvipc } from '../support/command.js';
import { program } from '../support/compilers.js';
import { describeUnless, root } from '../support/tools.js';

async function visit(viewport) {
  const [url] = await launch(['playground', '--port', '0']).says('stdout', /http:\S+\//);
  const page = await openInChromium(url, { viewport });
  const see = (selector) => expect.poll(() => page.innerText(selector), { timeout: 60_000 });
  const press = (name) => page.getByRole('button', { name, exact: true }).click();
  await see('#log').toContain('puts(');
  return { page, see, press };
}

describeUnless(missingChromium, 'the editor in Chromium', () => {
  it('builds and runs each example and a pasted program, on the kernel that the tables show', async () => {
    const { page, see, press } = await visit({ width: 1280, height: 900 });
    const run = (name) => page.selectOption('#example', name).then(() => press('Run'));
    await run('Shared counter');
    await see('#waiting').toMatch(/main \d+ in semop, main \d+ in semop/);
    await see('#segments').toMatch(/1000:100\s+600\s+4\s+4/);
    await page.screenshot({ path: `${root}build/playground.png` });
    await see('#output').toContain('the counter is 12');
    await see('#build-status').toBe('It exited with 0.');
    await run('Bounded buffer');
    await see('#output').toContain('consumed 4');
    await press('Kill');
    await see('#build-status').toBe('It was ended by SIGKILL.');
    await run("A lock's holder is killed");
    await see('#output').toMatch(/killing the holder\nthe heir has the lock/);

    await page.check('#trace');
    await run('Server and client');
    await see('#output').toContain('type a line');
    await page.fill('[name=line]', '<b>héllo</b>');
    await press('Send');
    await see('#output').toMatch(/\[pid \d+\] msgsnd\(.*the server says: <B>HéLLO<\/B>/s);
    await press('Ctrl-C');
    await see('#output').toContain('the queue is removed');
    await see('#processes').not.toContain('main');

    await page.selectOption('#example', 'Your own program');
    await page.fill('.cm-content', '#include <stdio.h>\nint main(void) {\n  for (;;) puts(mine);\n}');
    await press('Run');
    await see('#remarks').toMatch(/Line 3 error: use of undeclared identifier 'mine'/);
    await press('Line 3');
    await page.keyboard.type('"again"); //');
    await press('Run');
    await see('#output').toContain('again\nagain');
    await press('Ctrl-C');
    await see('#build-status').toBe('It was ended by SIGINT.');
    await page.reload();
    await see('.cm-content').toContain('puts("again"); //mine');
    expect(await page.textContent('#trouble')).toBe('');
  }, 240_000);

  it("fits a phone, shows a scene's lines beside its button, and logs a call that sleeps", async () => {
    const { page, see, press } = await visit({ width: 375, height: 700 });
    await press("Kill a lock's holder");
    await see('#scene-log').toMatch(/heir semop\(0, <unfinished \.\.\.>\s+The call sleeps/);
    const overflows = await page
      .locator('html, .scroll')
      .evaluateAll((all) => all.map((box) => box.scrollWidth - box.clientWidth));
    expect(overflows).toEqual([0, 0, 0]);
    await page.screenshot({ path: `${root}build/playground-narrow.png`, fullPage: true });
    await see('#scene-log').toContain('holder was killed');
    const call = (name) => page.selectOption('[name=call]', name).then(() => press('Make call'));
    for (const [name, result] of [
      ['semctl SETVAL', 'semctl(0, 0, SETVAL, 1) = 0'],
      ['semctl IPC_STAT', 'sem_nsems=1'],
      ['msgget', 'msgget('],
      ['msgctl IPC_STAT', 'msg_qbytes=16384'],
    ]) {
      await call(name);
      await see('#log').toContain(result);
    }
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
    const at = (id) => document.getElementById(id);
    const until = async (id, text) => { while (!at(id).textContent.includes(text)) await new Promise((go) => setTimeout(go, 100)); };
    await until('log', 'puts('); ${visitor}; await until('build-status', 'It exited');
    await new Promise(requestAnimationFrame);
    fetch('/report', { method: 'POST', body: JSON.stringify({ output: at('output').textContent, hint: !at('no-compiler').hidden }) });</script>`,
  );
  return filesIn(host);
}

describeUnless(missingFirefox, 'playground --out in Firefox', () => {
  it('builds and runs an example, on a host that sets no headers', async () => {
    const { output, hint } = await reportFrom(openInFirefox, siteWith("at('run').click()"), {}, 200_000);
    expect([output, hint]).toEqual([expect.stringMatching(/the counter is 12\n$/), false]);
  }, 240_000);
});

describeUnless(missingChromium, 'playground --out in Chromium', () => {
  it('says how to add the compiler, and runs a .wasm file without it', async () => {
    const pick = `const picked = new DataTransfer();
      picked.items.add(new File([await (await fetch('a.wasm')).blob()], 'a.wasm'));
      at('picker').files = picked.files, at('picker').dispatchEvent(new Event('change'))`;
    const site = siteWith(pick, (folder) => {
      rmSync(`${folder}/clang`, { recursive: true });
      writeFileSync(`${folder}/site.json`, '{ "hasCompiler": false }');
      writeFileSync(`${folder}/a.wasm`, readFileSync(program('faults', '-O1')));
    });
    expect(await reportFrom(openInChromium, site, {})).toEqual({
      output: expect.stringContaining('survived'),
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
