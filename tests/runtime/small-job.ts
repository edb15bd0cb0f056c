import { gaussian, measure, rasterize, scope, segmentGlobal } from 'cytotile';
import { box, feature } from '../ops/naive/polygons.js';

/** Draws two squares, blurs them and finds them again. */
export function runSmallJob(outer) {
  return scope(outer, async (ctx) => {
    const squares = await rasterize(ctx, feature([box(10, 10, 15), box(40, 12, 15)]), { width: 70, height: 40 });
    return measure(ctx, await segmentGlobal(ctx, await gaussian(ctx, squares, { sigma: 1 })));
  });
}
