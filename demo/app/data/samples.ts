import ihc from '../../samples/ihc.png?url';
import type { SlideOrigin } from './slide.js';

/** The page's own images. `side` is that of the synthetic ones. */
export function listSamples(side = 100_000): (SlideOrigin & { sample: string; name: string })[] {
  const size = { width: side, height: side };
  const credit = 'Made-up tissue, drawn as you look at it.';
  return [
    { sample: 'brightfield', name: 'Synthetic brightfield', credit, synthetic: { ...size, modality: 'brightfield' } },
    {
      sample: 'fluorescence',
      name: 'Synthetic fluorescence',
      credit,
      synthetic: { ...size, modality: 'fluorescence' },
    },
    {
      sample: 'ihc',
      name: 'Colon IHC (real)',
      credit: 'Image: Center for Microscopy and Molecular Imaging, from scikit-image. No known copyright restrictions.',
      stains: 'H-DAB',
      input: new URL(ihc, location.href),
    },
  ];
}
