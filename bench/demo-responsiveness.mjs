// How long the demo's main thread is blocked while it segments a whole synthetic slide.
// By itself: node bench/demo-responsiveness.mjs [side] [auto | gpu | cpu]
import { pathToFileURL } from 'node:url';
import { launchChromium } from '../scripts/browser.mjs';
import { serveDemo } from '../tests/demo/site.mjs';

const GOAL_MS = 100;
/** The table, the plot and the overlay of the result belong to the run too. */
const AFTERMATH_MS = 2000;

/** Runs in the page. Browsers report only tasks of 50 ms or more, so a timer finds the longest pause as well. */
function watchMainThread() {
  const watched = (globalThis.watched = { tasks: [], longestPause: 0 });
  new PerformanceObserver((list) => watched.tasks.push(...list.getEntries().map(({ duration }) => duration))).observe({
    type: 'longtask',
  });
  let last = performance.now();
  setInterval(() => {
    watched.longestPause = Math.max(watched.longestPause, performance.now() - last);
    last = performance.now();
  }, 4);
}

/** `longestTaskMs` is null if no task took 50 ms. `longestPauseMs` also counts tasks that run back to back. */
export async function measureResponsiveness({ side = 20_000, backend = 'auto' } = {}) {
  const site = await serveDemo();
  let browser;
  try {
    browser = await launchChromium({ softwareAdapter: false });
    const page = await browser.newPage({ viewport: { width: 1280, height: 720 } });
    const report = page.getByRole('region', { name: 'Results' }).getByRole('status');
    const reach = async (result) => {
      await report.getByText(result).or(page.getByRole('alert')).first().waitFor({ timeout: 0 });
      const [problem] = await page.getByRole('alert').allInnerTexts();
      if (problem) throw new Error(`The demo says: ${problem}`);
    };
    await page.goto(`${site.url}?size=${side}&backend=${backend}`);
    await reach(/measured/);
    await page.waitForTimeout(AFTERMATH_MS);

    await page.evaluate(watchMainThread);
    const start = performance.now();
    await page.getByRole('button', { name: 'Segment whole slide' }).click();
    await reach(/segmented/);
    const seconds = (performance.now() - start) / 1000;
    await page.waitForTimeout(AFTERMATH_MS);
    const { tasks, longestPause } = await page.evaluate(() => globalThis.watched);
    const [, cells, ranOn] = /^([\d,]+) cells? .* on the (\w+)/.exec(await report.innerText());
    return {
      side,
      backend: ranOn.toLowerCase(),
      cells: Number(cells.replaceAll(',', '')),
      seconds,
      longestTaskMs: tasks.length > 0 ? Math.max(...tasks) : null,
      longestPauseMs: Math.round(longestPause),
      tasksOverGoal: tasks.filter((duration) => duration > GOAL_MS).length,
      goalMs: GOAL_MS,
    };
  } finally {
    await browser?.close();
    await site.close();
  }
}

if (import.meta.url === pathToFileURL(process.argv[1] ?? '').href) {
  const [side, backend] = process.argv.slice(2);
  console.log(await measureResponsiveness({ side: side && Number(side), backend }));
}
