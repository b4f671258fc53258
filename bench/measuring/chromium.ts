// The same measurements in headless Chromium.

import { build } from 'esbuild';
import { serve } from '../../host/cli/server.js';
import { filesOf } from '../../host/cli/site.js';
import { chromiumPath, launchChromium } from './browsers.js';
import type * as page from './chromium-page.js';
import { notice } from '../../host/bench/progress.js';
import type { Report } from '../../host/bench/report.js';
import type { Plan } from '../../host/bench/path-rounds.js';
import type { Inputs } from '../subjects/programs/inputs.js';

const FOLDER = 'build/bench/page';

export async function measureChromium(plan: Plan, inputs: Inputs | undefined): Promise<Report | undefined> {
  if (!chromiumPath) return void notice("Chromium's figures are missing: apt-get install chromium, or set CHROMIUM");
  await build({ entryPoints: ['bench/measuring/chromium-page.ts'], bundle: true, format: 'esm', outdir: FOLDER });
  const { server, url } = await serve(new Map(filesOf(FOLDER)), 0);
  try {
    const browser = await launchChromium();
    try {
      // The server's content policy forbids evaluating sql.js.
      const tab = await browser.newPage({ bypassCSP: true });
      await tab.goto(`${url}chromium-page.js`);
      const results = await tab.evaluate(
        async ([given, data]) => ((await import(location.href)) as typeof page).measure(given, data),
        [plan, inputs] as const,
      );
      return { runtime: `Chromium ${browser.version()}`, ...results };
    } finally {
      await browser.close();
    }
  } finally {
    server.close();
  }
}
