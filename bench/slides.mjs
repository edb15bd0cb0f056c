// How time and memory grow with a slide, in Node, where a process's peak memory can be read.
import { join } from 'node:path';
import { against, printTable, rounded, runForJson, withFolder } from './support.mjs';

const runJob = (settings) =>
  runForJson(process.execPath, [join(import.meta.dirname, 'slide-job.mjs'), JSON.stringify(settings)]);
const megabytes = (bytes) => bytes / 1e6;

/** The jobs take turns, so that a slow minute of the machine does not fall on one alone. Gives each one's median run. */
function medianRuns(jobs) {
  const rounds = [0, 1, 2].map(() => jobs.map((job) => ({ ...job, ...runJob(job) })));
  return jobs.map((_, i) => rounds.map((round) => round[i]).sort((a, b) => a.seconds - b.seconds)[1]);
}

export function benchSlides() {
  const runs = medianRuns([
    { job: 'measure', side: 15_811, workers: 2 },
    { job: 'measure', side: 50_000, workers: 2 },
    { job: 'measure', side: 50_000, workers: 1 },
  ]);
  printTable('measureSlide on the synthetic RGB slide, in Node, as the median of three runs', [
    ['Side', 'Cells', 'Workers', 'Seconds', 'Peak memory, MB', 'Of that, polygons, index and table, MB'],
    ...runs.map(({ side, cells, workers, seconds, peakBytes, dataBytes }) => [
      side.toLocaleString('en-US'),
      cells.toLocaleString('en-US'),
      workers,
      rounded(seconds),
      against(megabytes(peakBytes), 1000, true),
      rounded(megabytes(dataBytes)),
    ]),
  ]);
  const [tenth, whole, alone] = runs;
  console.log(`\nTen times the area takes ${against(whole.seconds / tenth.seconds, 12, true)} times as long.`);
  console.log(
    `Memory grows by ${rounded(megabytes(whole.peakBytes - tenth.peakBytes))} MB, the polygons, index and table by ${rounded(megabytes(whole.dataBytes - tenth.dataBytes))} MB.`,
  );
  console.log(`Two workers are ${against(alone.seconds / whole.seconds, 1.7)} times as fast as one.`);
}

export function benchExtraction() {
  return withFolder((folder) => {
    const settings = { job: 'extract', side: 16_100, workers: 2, memory: 512e6, path: join(folder, 'cells.h5sc') };
    const sinks = { 'A file': {}, 'A sink that takes 20 MB a second': { sinkBytesPerSecond: 20e6 } };
    printTable('Single cells of 128 pixels, a mask and three channels, to .h5sc with LZF, in Node with two workers', [
      ['Into', 'Cells', 'Cells a second', 'Written, MB', 'Peak memory, MB'],
      ...Object.entries(sinks).map(([name, sink]) => {
        const { cells, seconds, bytes, peakBytes } = runJob({ ...settings, ...sink });
        return [
          name,
          cells.toLocaleString('en-US'),
          rounded(cells / seconds),
          rounded(megabytes(bytes)),
          against(megabytes(peakBytes), 512, true),
        ];
      }),
    ]);
  });
}
