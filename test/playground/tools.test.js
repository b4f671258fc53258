// The tools beside the playground's workspace: single calls, memory pressure, the frame buffer and the benchmark.

import { expect, it } from 'vitest';
import { missingChromium } from '../support/browser.js';
import { describeUnless } from '../support/tools.js';
import { visit } from './visit.js';

/** With the form for calls open, and two users who share a segment. */
async function visitCalls(viewport) {
  const { page, see, press } = await visit({ viewport });
  await press('Single calls');
  await press('Share a segment');
  await see('#log').toContain('puts(');
  async function call(who, name, fields = {}) {
    const before = await page.locator('#log > div').count();
    await page.selectOption('[name=process]', { label: who });
    await page.selectOption('[name=call]', name);
    for (const [label, value] of Object.entries(fields)) await page.getByLabel(label, { exact: true }).fill(value);
    await press('Make call');
    return page.locator('#log > div').nth(before).innerText();
  }
  return { page, see, press, call };
}

const [ALICE, BOB] = ['alice (pid 2)', 'bob (pid 3)'];

describeUnless(missingChromium, 'the playground in Chromium', () => {
  it('makes calls as different users in workers, explains errors, and cleans up after a kill', async () => {
    const { page, see, press, call } = await visitCalls();
    expect(page.workers()).toHaveLength(2);
    expect(await call(BOB, 'IPC_RMID')).toMatch(/= -1 EPERM \(Operation not permitted\)\s+Only the segment's owner/);
    expect(await call(BOB, 'write')).toMatch(/cannot write address 0xf7fe6000\s+This process has not attached/);
    expect(await call(BOB, 'shmget', { Key: '7', Size: '0' })).toMatch(/EINVAL.*needs a size above 0/s);
    expect(await call(ALICE, 'IPC_SET', { 'Owner uid': '1001', Mode: '604' })).toContain('&buf) = 0');
    expect(await call(BOB, 'IPC_STAT')).toMatch(/uid=1001, gid=100, .*mode=0604.*shm_nattch=2/);
    expect(await call(BOB, 'SHM_INFO')).toContain('used_ids=1, shm_tot=24, shm_rss=1');
    expect(await call(BOB, 'IPC_INFO')).toContain('shmmni=4096');
    await call(BOB, 'IPC_RMID');
    await see('#segments').toMatch(/^segment 0\s+0x0\s+1001:100\s+604\s+98304\s+2 attached, removed/);
    expect(await call(ALICE, 'shmdt')).toContain('= 0');
    await press('Kill bob');
    await see('#segments').toBe('');
    await see('#log').toContain('bob was killed');
  });

  it('shows pages, pressure, the frame buffer and the benchmark', async () => {
    const { page, see, press, call } = await visitCalls();
    await press('Benchmark');
    await press('Run benchmark');
    await see('#chart').toMatch(/IPC_STAT\s+\d+\.\d ns/);
    const bars = await page.locator('#chart dd span').evaluateAll((all) => all.map((bar) => bar.offsetWidth));
    expect([bars.length > 10, Math.max(...bars) > 100]).toEqual([true, true]);

    await press('Single calls');
    await call(ALICE, 'touch');
    await press('Memory pressure');
    await see('#pages').toContain('16 untouched, 8 resident');
    await page.getByRole('slider').fill('40');
    await see('#pages').toContain('16 untouched, 8 swapped');
    await page.getByRole('slider').fill('0');
    await press('Single calls');
    await call(ALICE, 'SHM_LOCK');
    await call(ALICE, 'touch', { Length: '16384' });
    await press('Memory pressure');
    await press('Swap out all');
    await see('#pages').toContain('16 untouched, 4 swapped, 4 locked');
    expect(await page.locator('#pages i.locked').count()).toBe(4);

    /** Whether a band of the canvas changes within half a second. */
    const moves = (top) =>
      page.locator('canvas').evaluate(async (canvas, y) => {
        const band = () => canvas.getContext('2d').getImageData(0, y, canvas.width, 60).data.join();
        const before = band();
        await new Promise((elapsed) => setTimeout(elapsed, 500));
        return band() !== before;
      }, top);
    const motion = () => expect.poll(() => Promise.all([moves(20), moves(110)]), { timeout: 30_000 });
    await press('Frame buffer');
    await press('Start the programs');
    await motion().toEqual([true, true]);
    await press('Kill sky');
    await motion().toEqual([false, true]);
    await press('Kill sea');
    await see('#segments').toMatch(/230400\s+0 attached/);
  });

  it("works by keyboard at a phone's width, and shows markup as text", async () => {
    const { page, see } = await visitCalls({ width: 320, height: 640 });
    const markup = '<img src=x onerror=alert(1)>&amp;WWWWWWW';
    async function tabTo(selector, key = 'Tab') {
      for (let presses = 0; !(await page.evaluate((s) => document.activeElement.matches(s), selector)); presses++) {
        expect(presses).toBeLessThan(30);
        await page.keyboard.press(key);
      }
    }
    await tabTo('#start [name=name]');
    await page.keyboard.type(`${markup}\n`);
    await see('#processes').toContain(markup);
    await tabTo('[name=call]');
    for (const [call, typed] of [
      ['shmat', ''],
      ['write', markup],
      ['read', ''],
    ]) {
      await tabTo('[name=call]', 'Shift+Tab');
      await page.keyboard.press('ArrowDown');
      expect(await page.inputValue('[name=call]')).toBe(call);
      await tabTo(typed ? '[maxlength="60"]' : '#fields input');
      await page.keyboard.type(`${typed}\n`);
      await see('#log > :last-child').toContain(`${markup} ${{ write: 'strcpy', read: 'puts' }[call] ?? call}(`);
    }
    expect(await page.innerText('#log > :last-child p')).toBe(JSON.stringify(markup));
    expect(await page.evaluate(() => [document.images.length, document.documentElement.scrollWidth])).toEqual([0, 320]);

    await tabTo('#processes tr:last-child button');
    await page.keyboard.press('Enter');
    await see('#log').toContain(`${markup} was killed`);
    for (const tool of ['benchmark', 'frames', 'pressure']) await tabTo(`[aria-controls=${tool}-tool]`, 'Shift+Tab');
  });

  it("shows who sleeps on what, a message that wakes its reader, and a killed holder's lock passing on", async () => {
    const { see, press, call } = await visitCalls();
    await press('Wait for a message');
    await see('#processes').toMatch(/receiver.*a message of any type in queue 0/);
    await see('#log').toMatch(/receiver msgrcv\(0, &buf, 200, 0, 0\) = 7\s+type 1: "wake up"/);
    await press("Kill a lock's holder");
    await see('#processes').toMatch(/heir.*semaphore 0 of set 0/);
    await see('#log').toMatch(/heir semop\(0, <unfinished \.\.\.>\s+The call sleeps/);
    await see('#log').toContain('heir semop(0, [{0, -1, SEM_UNDO}], 1) = 0');
    await see('#processes').not.toContain('semaphore');
    expect(await call(BOB, 'semop', { Semaphore: '1' })).toMatch(/EFBIG.*count from 0/s);
    expect(await call(BOB, 'semctl SETVAL', { Semaphore: '0' })).toContain('semctl(0, 0, SETVAL, 1) = 0');
    expect(await call(BOB, 'semctl IPC_STAT')).toContain('sem_nsems=1');
    expect(await call(BOB, 'msgctl IPC_STAT')).toContain('msg_qbytes=16384');
  });

  it('refuses a name with nothing to see, and spells out one that would turn the log around', async () => {
    const { page, see, press } = await visitCalls();
    for (const blank of ['   ', '\u200b\u202e']) {
      await page.fill('#start [name=name]', blank);
      expect(await page.locator('#start [name=name]').evaluate((input) => input.checkValidity())).toBe(false);
    }
    await page.fill('#start [name=name]', 'eve\u202egnp');
    await press('Start process');
    await see('#processes').toContain('eve\\u202egnp');
  });

  it('reports a program that faults, and a worker that cannot be loaded', async () => {
    const { page, see, press, call } = await visitCalls();
    await call(ALICE, 'shmget', { Key: '0xfb0', Size: '1' });
    await press('Frame buffer');
    await press('Start the programs');
    await see('#frames-log').toMatch(/sky died: .*segmentation fault: cannot write address 0xffffffe4/);
    await press('Single calls');
    await page.route('**/process.js', (route) => route.abort());
    await press('Start process');
    await see('#log').toContain('root died: its worker could not be loaded');
  });
});
