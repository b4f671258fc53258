// Opening the playground that the command serves, and using it as a visitor would.

import { expect, onTestFinished } from 'vitest';
import { openInChromium } from '../support/browser.js';
import { launch } from '../support/command.js';

export const serve = async () =>
  (await launch(['playground', '--port', '0']).says('stdout', /http:\/\/127\.0\.0\.1:\d+\//))[0];

export const terminal = (name) => `.terminal[data-name="${name}"]`;

export async function visit({ url, viewport = { width: 1366, height: 768 } } = {}) {
  const page = await openInChromium(url ?? (await serve()), { viewport });
  const see = (selector) => expect.poll(() => page.innerText(selector), { timeout: 60_000 });
  const press = (name) => page.getByRole('button', { name }).first().click();
  await see('#processes >> xpath=..').toContain('None yet');
  onTestFinished(async () => expect(await page.textContent('#trouble')).toBe(''));

  const add = (example) => page.selectOption('#example', example).then(() => page.click('#add'));
  /** In a new tab. */
  async function write(name, text, settings = {}) {
    await add('Your own program');
    for (const [field, value] of Object.entries({ name, ...settings }))
      await page.fill(`#settings [name=${field}]`, value);
    await page.fill('.cm-content:visible', text);
  }
  const run = (...program) => write(...program).then(() => page.click('#run'));
  const type = (name, line) => page.fill(`${terminal(name)} input`, line).then(() => page.keyboard.press('Enter'));
  const tabs = () => page.getByRole('tab').allInnerTexts();
  return { page, see, press, add, write, run, type, tabs };
}
