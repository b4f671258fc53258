// The playground's programs, and the tables that show what they share.

import { expect, it } from 'vitest';
import { missingChromium } from '../support/browser.js';
import { describeUnless, root } from '../support/tools.js';
import { terminal, visit } from './visit.js';

const HEADERS = ['stdio', 'string', 'unistd', 'sys/shm', 'sys/sem', 'sys/msg', 'sys/wait'];
const main = (body) =>
  `${HEADERS.map((name) => `#include <${name}.h>\n`).join('')}int main(int argc, char **argv) { ${body} }`;
const MARKUP = '<img src=x>';

describeUnless(missingChromium, 'the workspace in Chromium', () => {
  it('runs a writer beside a reader, and shows what they share and wait for', async () => {
    const { page, see, press, type } = await visit();
    await press('Run all');
    await see(terminal('reader')).toContain('read: hello from the writer');
    await see('#bytes').toMatch(/^0000 {2}68 65 6c 6c 6f .* hello from the w\n/);
    await see('#processes').toMatch(/reader\s+\d+\s+1000:100\s+semaphore 0 of set 0/);
    await see('#segments').toMatch(/segment 0\s+0x57\w+\s+1000:100\s+600\s+128\s+2 attached/);
    await page.screenshot({ path: `${root}build/playground.png` });
    await page.emulateMedia({ colorScheme: 'dark' });
    await page.screenshot({ path: `${root}build/playground-dark.png` });
    const isDark = (box) =>
      getComputedStyle(box)
        .backgroundColor.match(/\d+/g)
        .slice(0, 3)
        .every((part) => part < 64);
    expect(await page.locator('.cm-editor:visible').evaluate(isDark)).toBe(true);
    for (const part of ['.cm-editor:visible', terminal('reader'), '#bytes', '#waiting']) {
      const { y, height } = await page.locator(part).boundingBox();
      expect(y + height, part).toBeLessThanOrEqual(768);
    }

    await type('writer', MARKUP);
    for (const part of [terminal('reader'), '#bytes']) await see(part).toContain(MARKUP);
    expect(await page.locator('img:not(.cm-widgetBuffer)').count()).toBe(0);
    expect(await page.innerText('#stuck')).toBe('');
    await page.keyboard.press('Control+d');
    await see(terminal('writer')).toContain('It exited with 0.');
    await see('#stuck').toContain('Every process is asleep');

    await page.setViewportSize({ width: 375, height: 700 });
    await see('#bytes').toContain('\n0008');
    const overflows = (all) => all.map((box) => box.scrollWidth - box.clientWidth);
    expect(await page.locator('html, .scroll').evaluateAll(overflows)).toEqual([0, 0, 0, 0]);
    await page.screenshot({ path: `${root}build/playground-narrow.png`, fullPage: true });
    await press('Remove set 0');
    await see(terminal('reader')).toContain('semop: Identifier removed');
    await press('Remove segment 0');
    await see('#segments').toBe('');
  }, 240_000);

  it('builds and runs the other examples', async () => {
    const { page, see, press, add, type } = await visit();
    for (let tabs = 2; tabs > 0; tabs--) await press('Close tab');
    await add('An object from shm_open');
    await press('Run all');
    await see(terminal('watcher')).toMatch(/tick \d+\ntick \d+/);
    await see('#bytes').toContain('tick ');
    await see('#processes').toMatch(/watcher.*\/sem\.news/s);
    await see('#waiting').toMatch(/\/sem\.news\s+0/);
    await press('Remove /board');
    await see('#segments').toMatch(/\/board \(\d+, removed\)/);
    await press('Reset kernel');
    await see(terminal('watcher')).toContain('It was ended by SIGKILL.');
    for (const table of ['#segments', '#waiting', '#processes']) await see(table).toBe('');

    const run = (example) => add(example).then(() => page.keyboard.press('Control+Enter'));
    await run('Shared counter');
    await see(terminal('counter')).toMatch(/exited with 0.*the counter is 12/s);
    await run('Bounded buffer');
    await see(terminal('buffer')).toContain('consumed 4');
    await page.click('#kill');
    await run("A lock's holder is killed");
    await see(terminal('lock')).toMatch(/killing the holder\nthe heir has the lock/);
    await page.check('#trace');
    await run('Server and client');
    await see('#processes').toMatch(/a message of type 1 in queue \d+/);
    await type('server', 'héllo');
    await see(terminal('server')).toMatch(/\[pid \d+\] msgsnd\(.*the server says: HéLLO/s);
    await page.keyboard.press('Control+c');
    await see(terminal('server')).toContain('the queue is removed');
  }, 240_000);

  it("runs the visitor's programs as plain gcc builds them, each as its user, on files that last", async () => {
    const { page, see, press, run } = await visit();
    await run('broken', 'int main(void) {\n  return mine;\n}');
    await see(terminal('broken')).toMatch(
      /does not build.*broken\.c:2:10: error: use of undeclared identifier 'mine'/s,
    );
    await press('Line 2');
    await page.keyboard.type('7; //');
    await page.click('#run');
    await see(terminal('broken')).toContain('It exited with 7.');

    const waits = `fclose(fopen("keyfile", "w"));
      int *ready = shmat(shmget(0x1234, 4, IPC_CREAT | IPC_EXCL | 0666), 0, 0);
      while (*ready == 0);
      printf("saw %d", *ready);`;
    await run('waits', main(waits));
    await see('#segments').toContain('1 attached');
    const sets = `*(int *)shmat(shmget(0x1234, 0, 0), 0, 0) = 7;
      printf("%d [%s] %d %d", getuid(), argv[2], ftok("keyfile", 1) != -1, ftok("sets.c", 1) != -1);`;
    await run('sets', main(sets), { args: 'one "t w o"', uid: '1234' });
    await see(terminal('sets')).toContain('1234 [t w o] 1 1');
    await see(terminal('waits')).toContain('saw 7');
    await press('Reset kernel');
    await see('#message').toContain('empty again');
    await run('looks', main('printf("%d %d", ftok("keyfile", 1), shmget(0x1234, 0, 0));'));
    await see(terminal('looks')).toContain('-1 -1');
  }, 240_000);

  it('shows messages, and looks at large segments, without changing a count, a time or a page', async () => {
    const { page, see, press, run, type } = await visit();
    const looked = `int queue = msgget(IPC_PRIVATE, 0600), id = 0;
      for (int i = 0; i < 2; i++) id = shmget(IPC_PRIVATE, 100 << 20, 0600);
      struct { long type; char text[12]; } sent = {5, "${MARKUP}"};
      msgsnd(queue, &sent, 12, 0);
      getchar();
      struct shm_info all; struct shmid_ds segment; struct msqid_ds held;
      shmctl(0, SHM_INFO, (void *)&all), shmctl(id, IPC_STAT, &segment), msgctl(queue, IPC_STAT, &held);
      printf("%lu %lld %d %lu %lld\\n", all.shm_rss, segment.shm_atime, segment.shm_lpid, held.msg_qnum, held.msg_rtime);
      msgrcv(queue, &sent, 12, -3, 0);`;
    await run('looked', `#define _GNU_SOURCE\n${main(looked)}`);
    await see('#waiting').toContain(`1 message\ntype 5, 12 bytes: "${MARKUP}"`);
    await page.fill('#from', '0x100000');
    await see('#bytes').toMatch(/^100000 {2}00 00/);
    await page.fill('#from', '999999999999');
    await see('#bytes').toBe('It has no bytes there.');
    await press('Memory pressure');
    await see('#pages').toContain('25600 untouched');
    expect(await page.locator('#pages i').count()).toBeLessThan(200);
    await type('looked', '');
    await see(terminal('looked')).toContain('0 0 0 1 0');
    await see('#processes').toContain('a message of a type up to 3 in queue 0');
    await see('#stuck').toContain('Every process is asleep');
    await run('naps', main('sleep(1000);'));
    await see('#processes').toContain('naps');
    await see('#stuck').toBe('');
  }, 240_000);
});
