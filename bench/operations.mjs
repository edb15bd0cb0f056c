// Each operation in Chromium on both back ends, beside Python's stack, native OpenCV and the web's libraries.
import { createReadStream } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { basename, join } from 'node:path';
import { launchChromium } from '../scripts/browser.mjs';
import { serveSource } from '../scripts/source-server.mjs';
import { against, hasPython, printTable, rounded, runPython, withFolder, withPage } from './support.mjs';

/** Speed-ups over Python's stack and over native OpenCV. */
const GOALS = {
  rasterize: [5],
  vectorize: [5],
  measure: [20],
  normalizePercentile: [5],
  distanceTransform: [15, 1],
  voronoiTransform: [5],
  connectedComponents: [2, 1],
  dilate: [50, 1],
  gaussian: [2, 0.7],
  medianFilter: [40],
  segmentGlobal: [15],
  extractCells: [10],
};

export async function benchOperations({ only, cpuOnly }) {
  const withPeers = hasPython('cv2, rasterio, skfmm, skimage, scipy');
  let inputFolder;
  const server = await serveSource({
    '/opencv.js': (_, response) =>
      createReadStream(createRequire(import.meta.url).resolve('@techstark/opencv-js')).pipe(response),
    '/input': async (request, response) => {
      await writeFile(
        join(inputFolder, basename(new URL(request.url, 'http://localhost').searchParams.get('name'))),
        request,
      );
      response.end();
    },
  });
  const cpuRows = [
    ['Operation', 'Input', 'CPU, ms', "Over Python's stack", 'Over native OpenCV', 'Over web libraries'],
  ];
  const gpuRows = [['Operation', 'GPU, ms', 'Dispatches', 'Waits', 'Values that differ from the CPU']];
  await withPage(launchChromium({ softwareAdapter: false }), server, '/bench/operations.page.js', async (call) => {
    const { names, adapter } = await call('describeSuite');
    for (const name of names.filter((each) => only.test(each))) {
      await withFolder(async (folder) => {
        inputFolder = folder;
        const { input, cpuMs, gpuMs, dispatches, waits, differences, web } = await call('timeCase', { name, cpuOnly });
        const { python, opencv } = withPeers ? runPython('peers.py', name, folder) : {};
        const overNative = [python, opencv].map((ms, i) => against(ms && ms / cpuMs, GOALS[name]?.[i]));
        cpuRows.push([
          name,
          input,
          rounded(cpuMs),
          ...overNative,
          web.map(([library, ms]) => `${library} ${rounded(ms / cpuMs)}`).join(', '),
        ]);
        if (gpuMs) gpuRows.push([name, rounded(gpuMs), dispatches, waits, differences]);
        if (differences) process.exitCode = 1;
      });
    }
    printTable(
      `CPU back end in Chromium, one thread${withPeers ? '' : ' (the Python peers are not installed)'}`,
      cpuRows,
    );
    if (!cpuOnly)
      printTable(`GPU back end in Chromium, from plain arrays to plain arrays. Adapter: ${adapter}`, gpuRows);
  });
}
