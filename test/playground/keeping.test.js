// The playground's programs across a reload, and in a link.

import { randomBytes } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { missingChromium } from '../support/browser.js';
import { describeUnless } from '../support/tools.js';
import { serve, visit } from './visit.js';

const FIRST_TABS = ['writer.c', 'reader.c'];
const DRAFT = { name: 'mine', text: 'int x;', args: '', uid: 0, gid: 0 };
const fragmentOf = (content) => `#programs=${gzipSync(JSON.stringify(content)).toString('base64url')}`;

describeUnless(missingChromium, "the playground's programs in Chromium", () => {
  it('last across a reload, with the text that an earlier release kept for an example', async () => {
    const { page, see, write, tabs } = await visit();
    await write('mine', '// é \u{1f600}', { args: '-v', uid: '7' });
    for (const refused of ['writer', '', '../x', 'a b']) await page.fill('#settings [name=name]', refused);
    await page.evaluate(() => localStorage.setItem('sysvipc-wasm / Shared counter', '// my counter'));
    await page.reload();
    await expect.poll(tabs).toEqual(['counter.c', ...FIRST_TABS, 'mine.c']);
    await see('.cm-content:visible').toBe('// my counter');
    await page.getByRole('tab', { name: 'mine.c' }).click();
    await see('.cm-content:visible').toBe('// é \u{1f600}');
    expect([await page.inputValue('[name=args]'), await page.inputValue('#settings [name=uid]')]).toEqual(['-v', '7']);
  });

  it('travel in a link, which runs and overwrites nothing', async () => {
    const sender = await visit();
    await sender.page.fill('.cm-content:visible', '// theirs é');
    await sender.press('Copy link');
    const { hash } = new URL(await sender.page.inputValue('#link'));

    const { page, see, press, tabs } = await visit({ url: (await serve()) + hash });
    await see('#message').toContain('This link carries writer.c, reader.c.');
    expect(await tabs()).toEqual(FIRST_TABS);
    await press('Add them');
    expect(await tabs()).toEqual([...FIRST_TABS, 'writer2.c', 'reader2.c']);
    await see('.cm-content:visible').toBe('// theirs é');
    await page.getByRole('tab', { name: 'writer.c' }).click();
    await see('.cm-content:visible').toContain('Puts each line');
    expect([page.workers(), new URL(page.url()).hash]).toEqual([[], '']);
  });

  it('are left alone by a damaged or oversized link', async () => {
    const { page, see, press, tabs } = await visit();
    const good = fragmentOf([DRAFT]);
    const changed = good.slice(0, 40) + (good[40] === 'A' ? 'B' : 'A') + good.slice(41);
    const odd = [null, {}, 'text', [], [DRAFT, null], [{ ...DRAFT, name: '<b>' }], [{ ...DRAFT, uid: -1 }]];
    const large = [
      [{ ...DRAFT, text: ' '.repeat(3e7) }],
      [{ ...DRAFT, text: randomBytes(7e4).toString('hex') }],
      Array(17).fill(DRAFT),
    ];
    for (const [fragments, cause] of [
      [[good.slice(0, -4), changed, '#programs=', '#programs=%é', ...odd.map(fragmentOf)], 'damaged'],
      [large.map(fragmentOf), 'too large'],
    ]) {
      for (const fragment of fragments) {
        await page.evaluate((hash) => (location.hash = hash), fragment);
        await see('#message').toContain(`cannot be opened, because it is ${cause}`);
        await press('Dismiss');
      }
    }
    expect(await tabs()).toEqual(FIRST_TABS);
  });
});
