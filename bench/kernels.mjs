// What carries over from any adapter to a real GPU: dispatches, waits, traffic, memory, and time in plain copies.
import { launchChromium } from '../scripts/browser.mjs';
import { findFirefox, launchFirefox } from '../scripts/firefox.mjs';
import { serveSource } from '../scripts/source-server.mjs';
import { against, printTable, rounded, withPage } from './support.mjs';

const BY_COUNT = ['16 labels', '100,000 labels', 'one label everywhere'];
/** For each operation with a goal: that, in copies, and its worst inputs. */
const GOALS = {
  rasterize: [4, BY_COUNT],
  normalizePercentile: [5, ['flat image']],
  measure: [8, BY_COUNT],
  distanceTransform: [12, ['16 labels', '100,000 labels', 'one seed']],
  connectedComponents: [12, [...BY_COUNT, 'serpentine']],
};
const OTHERS =
  'expandLabels voronoiTransform dilate fillHoles gaussian medianFilter segmentGlobal extractCells renderLabels'.split(
    ' ',
  );

export async function benchKernels({ only }) {
  // Without a GPU, Firefox runs on lavapipe, where barriers are not a hundred times too dear as on SwiftShader.
  const [browser, launching] = findFirefox()
    ? ['Firefox', launchFirefox()]
    : ['Chromium', launchChromium({ softwareAdapter: false })];
  await withPage(launching, await serveSource(), '/bench/kernels.page.js', async (call) => {
    const adapter = await call('describeAdapter');
    if (adapter === null)
      return console.log(`\n${browser} has no adapter with timestamp queries, so kernels are not timed.`);
    const costs = [
      [
        'Operation',
        'Dispatches',
        'Waits',
        'Bytes moved a pixel',
        'Peak bytes a pixel',
        'Made when warm',
        'Copies',
        'Copies by pass',
      ],
    ];
    const scaling = [['Operation', 'Copies at 1024²', 'At 4096²', 'Other inputs, at 4096²']];
    let copyMs = [];
    for (const name of [...Object.keys(GOALS), ...OTHERS].filter((each) => only.test(each))) {
      const [goal, kinds] = GOALS[name] ?? [];
      const time = (side, kind = 'nuclei') => call('timeKernels', { name, side, kind });
      const small = await time(1024);
      const figures = [small.bytesPerPixel, small.peakBytesPerPixel].map(rounded);
      const byPass = small.passes.length > 9 ? '' : small.passes.map((copies) => copies.toFixed(1)).join(' + ');
      costs.push([name, small.dispatches, small.waits, ...figures, small.created, rounded(small.copies), byPass]);
      if (!goal) continue;
      const large = await time(4096);
      copyMs = [small.copyMs, large.copyMs];
      const others = [];
      for (const kind of kinds) others.push(`${kind}: ${rounded((await time(4096, kind)).copies)}`);
      scaling.push([name, against(small.copies, goal, true), against(large.copies, goal, true), others.join('; ')]);
    }
    printTable(`Kernels on 1024² nuclei, in ${browser}. Adapter: ${adapter || 'not named by the browser'}`, costs);
    printTable(`Kernel time in copies, one of which takes ${copyMs.map(rounded).join(' and ')} ms`, scaling);
  });
}
