// How each conformance operation is done with the public API. An adapter takes (ctx, inputs, params) and gives its
// outputs by name: images and pictures, which the runner reads, or arrays, or functions that lay results out as arrays.
import * as cytotile from 'cytotile';

const list = (values, ...shape) => ({
  data: Float64Array.from(values),
  shape: shape.length > 0 ? shape : [values.length],
});
const pairs = (values) => list(values, values.length / 2, 2);
const sideBySide = (columns, count) =>
  list(Array.from({ length: count }, (_, row) => columns.map((column) => column[row])).flat(), count, columns.length);

/** An operation from its inputs, in this order, to one output. */
const simple =
  (output, ...inputNames) =>
  (name) =>
  async (ctx, inputs, params) => ({
    [output]: await cytotile[name](ctx, ...inputNames.map((input) => inputs[input]), params),
  });
const each = (names, adapter) => Object.fromEntries(names.split(' ').map((name) => [name, adapter(name)]));

function describePolygon({ properties, geometry: { coordinates: rings } }) {
  const sumOverEdges = (term) =>
    rings.flatMap((ring) => ring.slice(1).map((to, i) => term(ring[i], to))).reduce((a, b) => a + b);
  const extreme = (pick, axis) => rings[0].reduce((best, vertex) => pick(best, vertex[axis]), rings[0][0][axis]);
  const area = sumOverEdges((a, b) => (a[0] * b[1] - b[0] * a[1]) / 2);
  const length = sumOverEdges((a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]));
  const bounds = [extreme(Math.min, 0), extreme(Math.min, 1), extreme(Math.max, 0), extreme(Math.max, 1)];
  return [properties.label, ...bounds, area, length, rings.length - 1];
}

export const OPERATIONS = {
  ...each('rasterize', simple('labels', 'polygons')),
  ...each(
    'normalizePercentile standardize minMax subtractBlockMedian gaussian medianFilter warpAffine',
    simple('image', 'image'),
  ),
  ...each('offsetIntensities renderOffsetMap', simple('image', 'image')),
  ...each('erode dilate fillHoles', simple('mask', 'mask')),
  ...each('connectedComponents', simple('labels', 'mask')),
  ...each('distanceTransform', simple('distance', 'mask')),
  ...each('expandLabels removeLabels filterBySize filterByContact', simple('labels', 'labels')),
  ...each('segmentGlobal segmentLocal', simple('labels', 'image')),
  ...each('contourMask', simple('mask', 'labels')),
  ...each('colorizeLabels', simple('image', 'labels')),
  ...each('renderRegions renderContours', simple('image', 'image', 'labels')),
  ...each('drawLine', simple('image')),

  async vectorize(ctx, { labels }, params) {
    const { features } = await cytotile.vectorize(ctx, labels, params);
    const byColumns = (a, b) => a.map((value, i) => value - b[i]).find(Boolean) ?? 0;
    return { polygons: () => list(features.map(describePolygon).sort(byColumns).flat(), features.length, 8) };
  },
  async measure(ctx, { labels, image }, params, outputs) {
    const cells = await cytotile.measure(ctx, labels, image, { median: 'median' in outputs, ...params });
    const columns =
      (...names) =>
      () =>
        sideBySide(
          names.map((name) => cells[name]),
          cells.count,
        );
    return {
      label: columns('label'),
      area: columns('area'),
      centroid: columns('centroidX', 'centroidY'),
      bounds: columns('minX', 'minY', 'maxX', 'maxY'),
      axes: columns('majorAxis', 'minorAxis'),
      ...each(
        'sum mean std min max median',
        (name) => () =>
          sideBySide(
            cells.channels.map((channel) => channel[name]),
            cells.count,
          ),
      ),
    };
  },
  async quantiles(ctx, { image }, { q }) {
    const values = await cytotile.quantiles(ctx, image, q);
    return { values: list(values.flat(), values.length, q.length) };
  },
  async enhanceContrast(ctx, { image }, params) {
    const enhanced = await cytotile.enhanceContrast(ctx, image, params);
    return { image: enhanced, range: list(enhanced.limits.flat(), enhanced.channels, 2) };
  },
  otsu: async (ctx, { image }) => ({ threshold: list(await cytotile.otsu(ctx, image)) }),
  findPeaks: async (ctx, { image }, params) => ({ points: pairs(await cytotile.findPeaks(ctx, image, params)) }),
  findOrigins: async (ctx, { image }) => ({ points: pairs((await cytotile.findOrigins(ctx, image)).points) }),
  watershed: async (ctx, { image, markers, mask }) => ({
    labels: await cytotile.watershed(ctx, image, markers, { mask }),
  }),
  voronoiTransform: (ctx, { points }, params) => cytotile.voronoiTransform(ctx, points.data, params),
  contactFractions: async (ctx, { labels }) => ({
    fraction: list((await cytotile.contactFractions(ctx, labels)).fraction),
  }),
  regionBorders: (ctx, { labels }, params) => cytotile.regionBorders(ctx, labels, params),
  labelObjects: (ctx, { masks }, params) => cytotile.labelObjects(ctx, masks, params),
  async shiftLabels(ctx, { labels }, params) {
    const shifted = await cytotile.shiftLabels(ctx, labels, params);
    return { labels: shifted.labels, edgeLabels: list(shifted.edgeLabels) };
  },
  async extractCells(ctx, { image, masks }, params) {
    const { cells, label: ids, skipped, planes } = await cytotile.extractCells(ctx, image, masks, params);
    const { data, width } = await cells.view();
    return { cells: { data, shape: [ids.length, planes, width, width] }, ids: list(ids), skipped: list(skipped) };
  },
  async analyzeRegions(ctx, { image }, params) {
    const regions = await cytotile.analyzeRegions(ctx, image, params);
    return { ...regions, edgeCount: list([regions.edges.length]) };
  },
  async renderAdjacencies(ctx, { image, points, edges }, params) {
    return { image: await cytotile.renderAdjacencies(ctx, image, points.data, edges.data, params) };
  },
};
