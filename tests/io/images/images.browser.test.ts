import { expect, it, onTestFinished, vi } from 'vitest';
import { recipeOf } from '../../../src/core/recipes.js';
import { openImage } from '../../../src/io/images/index.js';
import { openImageRecipe } from '../../../src/io/images/open-image.js';
import { imageSuite } from './shared-suite.js';
import { fixture, readAll, readLevel, zarrEntries } from './support.js';

imageSuite();

it.each(['jpeg-rgb.tif', 'jpeg-ycbcr.tif', '422.jpg', 'grey.jpg'])(
  "decodes %s with the browser's decoder, or alike without it",
  async (name) => {
    const copyTo = vi.spyOn(VideoFrame.prototype, 'copyTo');
    onTestFinished(() => void (vi.restoreAllMocks(), vi.unstubAllGlobals()));
    const { data } = await readAll(fixture(name));
    expect(copyTo).toHaveResolved();
    vi.stubGlobal('ImageDecoder', undefined);
    expect((await readAll(fixture(name))).data).toEqual(data);
  },
);

it('opens a folder handle, also through its recipe', async () => {
  const { entries, pixels } = zarrEntries();
  const root = await navigator.storage.getDirectory();
  onTestFinished(() => root.removeEntry('cells.zarr', { recursive: true }));
  for (const { path, file } of entries) {
    const parts = path.split('/');
    let directory = root;
    for (const part of parts.slice(0, -1)) directory = await directory.getDirectoryHandle(part, { create: true });
    await file.stream().pipeTo(await (await directory.getFileHandle(parts.at(-1), { create: true })).createWritable());
  }
  const recipe = recipeOf(await openImage(await root.getDirectoryHandle('cells.zarr')));
  expect((await readLevel(await openImageRecipe(structuredClone(recipe.args)))).data).toEqual(pixels.data);
});

it('opens the files of a folder input', async () => {
  const { entries, pixels } = zarrEntries();
  const files = entries.map(({ path, file }) =>
    Object.defineProperty(new File([file], path.split('/').pop()), 'webkitRelativePath', { value: path }),
  );
  expect((await readAll(files)).data).toEqual(pixels.data);
});
