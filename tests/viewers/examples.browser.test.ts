import { expect, test } from 'vitest';
import { page, userEvent } from 'vitest/browser';
import { syntheticSlide } from 'cytotile/slide';
import '../../demo/examples/example.css';
import deckPage from '../../demo/examples/deck.html?raw';
import openSeadragonPage from '../../demo/examples/openseadragon.html?raw';

test.each([
  ['OpenSeadragon', openSeadragonPage, () => import('../../demo/examples/openseadragon.js'), [4000, 3000], 0.4],
  ['deck.gl', deckPage, () => import('../../demo/examples/deck.js'), [2048, 1536], Math.SQRT2],
])('the %s example names the nucleus that is clicked', async (_, html, run, [width, height], zoom) => {
  await page.viewport(400, 300);
  document.body.innerHTML = new DOMParser().parseFromString(html, 'text/html').body.innerHTML;
  await run();

  const { bounds } = await syntheticSlide({ width, height, filled: true }).polygons();
  const offsets = Array.from({ length: bounds.length / 4 }, (_, i) => [
    (bounds[4 * i] + bounds[4 * i + 2] - width) / 2,
    (bounds[4 * i + 1] + bounds[4 * i + 3] - height) / 2,
  ]);
  const nucleus = offsets.findIndex(([x, y]) => Math.hypot(x, y) < 50);
  const viewer = document.getElementById('viewer');
  const click = async (offset) => {
    const [x, y] = offset.map((length) => length * zoom);
    await userEvent.click(viewer, { position: { x: viewer.clientWidth / 2 + x, y: viewer.clientHeight / 2 + y } });
    await new Promise((resolve) => setTimeout(resolve, 400));
    return document.querySelector('output').value;
  };
  await expect.poll(() => click(offsets[nucleus]), { timeout: 60_000 }).toBe(`Nucleus ${nucleus + 1}`);
  // Each nucleus keeps to its square of 36 pixels, so the corners are bare.
  const corner = [width, height].map((size) => -((size / 2) % 36));
  await expect.poll(() => click(corner), { timeout: 60_000 }).toBe('No nucleus here.');
});
