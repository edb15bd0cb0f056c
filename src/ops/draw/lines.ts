import { checkNumber, checkNumbers, checkOptions } from '../../core/checks.js';
import { checkSize } from '../../core/limits.js';
import type { Size } from '../../core/pixels.js';
import { toCoordinates, type PointsInput } from '../../core/points.js';
import type { Context } from '../../runtime/context.js';
import type { Raster } from '../../runtime/raster.js';
import { operate } from '../../runtime/work.js';
import { drawBackdrop, type Backdrop } from './backdrop.js';
import { checkColor, type Color } from './color.js';
import { paintMask } from './paint.js';
import { Picture } from './picture.js';
import { exposureOf, type EnhanceOption } from './render-regions.js';
import { Spans } from './spans.js';

export interface LineOptions extends Size {
  /** x, y; may lie outside the image. */
  start: readonly number[];
  end: readonly number[];
  /** From 1 to 256. Default 1. */
  thickness?: number;
}

export interface AdjacencyStyle extends EnhanceOption {
  /** Default 3. */
  edgeThickness?: number;
  /** Default 5. */
  pointRadius?: number;
  /** Default 2. */
  pointOutline?: number;
  /** Default red. */
  edgeColor?: Color;
  /** Default red. */
  pointColor?: Color;
  /** Default black. */
  pointOutlineColor?: Color;
}

const MAX_THICKNESS = 256;

/** A line as strokes of odd thickness, with how strongly each covers: a faint wider one first, if needed. */
function strokesOf(name: string, thickness: number): [number, number][] {
  const core = 2 * Math.floor((checkNumber(name, thickness, 1, MAX_THICKNESS) - 1) / 2) + 1;
  const strokes: [number, number][] = [
    [core + 2, (thickness - core) / 2],
    [core, 1],
  ];
  return strokes.filter(([, cover]) => cover > 0);
}

/** An image that is 1 on a line and 0 elsewhere. A thickness that is not odd gets a rim of a value in between. */
export function drawLine(ctx: Context, options: LineOptions): Promise<Raster<'float32'>> {
  return operate(ctx, (work) => {
    checkSize('The image', options?.width, options?.height);
    const ends = [...checkNumbers('start', options.start, 2), ...checkNumbers('end', options.end, 2)];
    const strokes = strokesOf('thickness', options.thickness ?? 1);
    const result = work.zeros('float32', options);
    for (const [thickness, cover] of strokes) {
      const spans = new Spans(options);
      spans.addLine(ends, thickness);
      spans.fill(work, result, cover);
    }
    return result;
  });
}

/** A graph over an image, such as the `seeds` and `edgeLines` (x1, y1, x2, y2) of `analyzeRegions`. */
export function renderAdjacencies(
  ctx: Context,
  image: Backdrop,
  points: PointsInput,
  edges: PointsInput,
  style: AdjacencyStyle = {},
): Promise<Picture> {
  return operate(ctx, async (work) => {
    checkOptions(style);
    const [centres, lines] = [toCoordinates('points', points), toCoordinates('edges', edges, 4)];
    const radius = checkNumber('pointRadius', style.pointRadius ?? 5, 0, MAX_THICKNESS);
    const outline = checkNumber('pointOutline', style.pointOutline ?? 2, 0, MAX_THICKNESS);
    const strokes = strokesOf('edgeThickness', style.edgeThickness ?? 3);
    const edgeColor = checkColor('edgeColor', style.edgeColor ?? [1, 0, 0]);
    const pointColor = checkColor('pointColor', style.pointColor ?? [1, 0, 0]);
    const outlineColor = checkColor('pointOutlineColor', style.pointOutlineColor ?? [0, 0, 0]);
    const canvas = await drawBackdrop(work, image, exposureOf(style));

    const draw = (color: Color, opacity: number, addShapes: (spans: Spans) => void): void => {
      const spans = new Spans(canvas);
      addShapes(spans);
      const mask = work.zeros('uint32', canvas);
      spans.fill(work, mask, 1);
      paintMask(work, canvas, mask, color, opacity);
      mask.dispose();
    };
    const drawPoints = (color: Color, reach: number): void =>
      draw(color, 1, (spans) => {
        for (let at = 0; at < centres.length; at += 2) spans.addDisk(centres[at], centres[at + 1], reach);
      });
    drawPoints(outlineColor, radius + outline);
    for (const [thickness, cover] of strokes) {
      draw(edgeColor, cover, (spans) => {
        for (let at = 0; at < lines.length; at += 4) spans.addLine(lines.subarray(at, at + 4), thickness);
      });
    }
    drawPoints(pointColor, radius);
    return new Picture(canvas);
  });
}
