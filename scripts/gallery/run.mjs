// Draws docs/images/gallery again.
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { launchChromium } from '../browser.mjs';
import { serveSource } from '../source-server.mjs';

const [server, browser] = [await serveSource(), await launchChromium()];
try {
  const page = await browser.newPage();
  await page.goto(`${server.url}/blank`);
  const urls = await page.evaluate(async () => (await import('/scripts/gallery/pictures.js')).drawAll());
  for (const [name, url] of Object.entries(urls)) {
    await writeFile(join(import.meta.dirname, `../../docs/images/gallery/${name}.png`), url.split(',')[1], 'base64');
  }
} finally {
  await browser.close();
  await server.close();
}
