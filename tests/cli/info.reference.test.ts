import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { referencePath } from '../support/environment.js';
import { useCommand } from './command.js';

const { run } = useCommand();
const { files } = JSON.parse(readFileSync(referencePath('data/formats/expected.json'), 'utf8'));
const ofKind = (wanted) => Object.entries(files).filter(([, { kind }]) => kind === wanted);
const info = async (name, ...flags) =>
  JSON.parse((await run(['info', referencePath('data/formats', name), '--json', '--stats', ...flags])).stdout);

const images = ofKind('image').flatMap(([name, expected]) => [
  [name, [], expected],
  ...Object.entries(expected.labels ?? {}).map(([label, ofLabel]) => [name, ['--label', label], ofLabel]),
]);

test.each(images)('%s %j', async (name, flags, expected) => {
  const { channels, channelNames, dtype, sizeZ = 1, sizeT = 1, pixelSizeUm: size, associatedImages } = expected;
  const found = await info(name, ...flags);
  expect(found).toMatchObject({
    channels,
    channelNames,
    dtype,
    sizeZ,
    sizeT,
    levels: expected.levels.map(({ width, height }) => ({ width, height })),
    pixelSizeUm: size && { x: expect.closeTo(size.x, 9), y: expect.closeTo(size.y, 9) },
    firstPlane: expected.firstPlane.map(({ min, max }) => ({ min, max })),
    ...(associatedImages && { associatedImages }),
  });
  // Builds of a lossy JPEG 2000 decoder differ in their rounding.
  const tolerance = name.includes('jpeg2000') ? 1e-5 : dtype === 'float32' ? 1e-7 : 0;
  expected.firstPlane.forEach(({ sum }, channel) => {
    expect(Math.abs(found.firstPlane[channel].sum - sum)).toBeLessThanOrEqual(tolerance * Math.abs(sum));
  });
});

test.each(ofKind('annotations'))('%s', async (name, expected) => {
  const found = await info(name);
  for (const [key, value] of Object.entries(expected)) {
    if (value === null || /^(readWith|bytes|sha256|note|regions|.*Reason)$/.test(key)) continue;
    if (/Area$/.test(key)) expect(Math.abs(found[key] - value), key).toBeLessThanOrEqual(1e-12 * value);
    else expect(found[key], key).toEqual(value);
  }
});
