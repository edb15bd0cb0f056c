// One whole-slide job in a process of its own, so that its peak memory is its own. Prints JSON.
import { createContext } from '../dist/index.js';
import { writeH5sc } from '../dist/io.js';
import { extractSlideCells, measureSlide, syntheticSlide } from '../dist/slide.js';

const { job, side, workers, memory, sinkBytesPerSecond, path } = JSON.parse(process.argv[2]);
const ctx = await createContext({ backend: 'cpu' });
const image = syntheticSlide({
  width: side,
  height: side,
  spacing: 50,
  filled: true,
  modality: job === 'extract' ? 'fluorescence' : 'brightfield',
});
const polygons = await image.polygons();

/** For each polygon: a box of four floats and a position, and a fifteenth more for the tree above them. */
const INDEX_BYTES = (20 * 16) / 15;

const bytesOf = (value) => {
  if (ArrayBuffer.isView(value)) return value.buffer.byteLength;
  if (Array.isArray(value) && typeof value[0] !== 'object') return 8 * value.length;
  return value && typeof value === 'object'
    ? Object.values(value).reduce((sum, child) => sum + (child === null ? 8 : bytesOf(child)), 0)
    : 0;
};

/** Takes its time, and keeps nothing. */
const slowSink = {
  position: 0,
  async write({ length }) {
    this.position += length;
    if (length > 2 ** 16) await new Promise((resolve) => setTimeout(resolve, (1000 * length) / sinkBytesPerSecond));
  },
  ...Object.fromEntries(['writeAt', 'flush', 'commit', 'abort'].map((method) => [method, async () => {}])),
};

const jobs = {
  async measure() {
    const cells = await measureSlide(ctx, polygons, image, { workers });
    return { cells: cells.count, dataBytes: bytesOf(polygons) + INDEX_BYTES * polygons.count + bytesOf(cells) };
  },
  async extract() {
    const cells = await extractSlideCells(ctx, image, polygons, { workers, memory, sample: 100_000 });
    return { cells: cells.layout.label.length, ...(await writeH5sc(sinkBytesPerSecond ? slowSink : path, cells)) };
  },
};

const start = performance.now();
const result = await jobs[job]();
console.log(
  JSON.stringify({
    ...result,
    seconds: (performance.now() - start) / 1000,
    peakBytes: 1024 * process.resourceUsage().maxRSS,
  }),
);
ctx.dispose();
