// The energy of a region: the least mean of ln(1 + exp(−y·p)) over quadratic polynomials p of the position.
// It is low if one ellipse separates the region's positive pixels from its negative ones.
import { range } from '../../core/math.js';

/** The powers of u and v in each of the polynomial's six terms. */
const U_POWERS = [0, 1, 0, 2, 1, 0];
const V_POWERS = [0, 0, 1, 0, 1, 2];
const TERMS = 6;
const MAX_STEPS = 100;
const MIN_DECREMENT = 1e-10;

/** A region's pixels, row by row, in centred and scaled coordinates. */
interface Samples {
  us: Float64Array;
  values: Float64Array;
  rows: { v: number; end: number }[];
}

interface Fit {
  coefficients: number[];
  energy: number;
  gradient: number[];
  /** Entry 5i + j sums the loss's curvature times uⁱ·vʲ, which is all that the Hessian holds. */
  curvature: Float64Array;
}

function toSamples(pixels: Int32Array, offsets: Float32Array, width: number): Samples {
  let [sumX, sumY] = [0, 0];
  for (const pixel of pixels) {
    sumX += pixel % width;
    sumY += Math.floor(pixel / width);
  }
  const scale = 1 / Math.sqrt(pixels.length);
  const samples: Samples = { us: new Float64Array(pixels.length), values: new Float64Array(pixels.length), rows: [] };
  pixels.forEach((pixel, i) => {
    const y = Math.floor(pixel / width);
    samples.us[i] = (pixel - y * width - sumX / pixels.length) * scale;
    samples.values[i] = offsets[pixel];
    if (!(pixels[i + 1] < (y + 1) * width)) samples.rows.push({ v: (y - sumY / pixels.length) * scale, end: i + 1 });
  });
  return samples;
}

function evaluate({ us, values, rows }: Samples, coefficients: number[]): Fit {
  const gradient = new Array<number>(TERMS).fill(0);
  const curvature = new Float64Array(25);
  const [c0, c1, c2, c3, c4, c5] = coefficients;
  let energy = 0;
  let i = 0;
  for (const { v, end } of rows) {
    const constant = c0 + v * (c2 + v * c5);
    const linear = c1 + v * c4;
    let [g0, g1, g2, h0, h1, h2, h3, h4, product] = [0, 0, 0, 0, 0, 0, 0, 0, 1];
    for (; i < end; i++) {
      const u = us[i];
      const y = values[i];
      const margin = y * (constant + u * (linear + u * c3));
      // Such a pixel adds less than the sum's rounding.
      if (margin > 40) continue;
      const small = Math.exp(-Math.abs(margin));
      const share = 1 / (1 + small);
      if (margin < 0) energy -= margin;
      // One logarithm serves many pixels.
      product *= 1 + small;
      if (product > 1e100) [energy, product] = [energy + Math.log(product), 1];
      const slope = -y * (margin < 0 ? share : small * share);
      const bend = y * y * small * share * share;
      g0 += slope;
      g1 += slope * u;
      g2 += slope * u * u;
      h0 += bend;
      h1 += bend * u;
      h2 += bend * u * u;
      h3 += bend * u * u * u;
      h4 += bend * u * u * u * u;
    }
    energy += Math.log(product);
    const [slopes, bends, powers] = [
      [g0, g1, g2],
      [h0, h1, h2, h3, h4],
      [1, v, v * v, v * v * v, v * v * v * v],
    ];
    for (let k = 0; k < TERMS; k++) gradient[k] += slopes[U_POWERS[k]] * powers[V_POWERS[k]];
    for (let a = 0; a < 5; a++) for (let b = 0; a + b < 5; b++) curvature[5 * a + b] += bends[a] * powers[b];
  }
  return { coefficients, energy: energy / us.length, gradient, curvature };
}

/** Solves Hessian · step = −gradient. Directions in which a thin region says nothing get no step. */
function newtonStep({ gradient, curvature }: Fit): number[] {
  const entry = (i: number, j: number): number =>
    curvature[5 * (U_POWERS[i] + U_POWERS[j]) + V_POWERS[i] + V_POWERS[j]];
  const rows = range(TERMS).map((i) => [...range(TERMS).map((j) => entry(i, j)), -gradient[i]]);
  const usable = range(TERMS).map((i) => {
    if (!(rows[i][i] > 1e-13 * entry(i, i))) return false;
    for (let other = 0; other < TERMS; other++) {
      const factor = other === i ? 0 : rows[other][i] / rows[i][i];
      for (let j = 0; j <= TERMS; j++) rows[other][j] -= factor * rows[i][j];
    }
    return true;
  });
  return rows.map((row, i) => (usable[i] ? row[TERMS] / row[i] : 0));
}

/**
 * Damped Newton steps in f64. Gives null if all values have one sign. The energy only falls from step to step, so the
 * search stops once it is down to `enough`, below which the caller does not care.
 */
export function fitEnergy(pixels: Int32Array, offsets: Float32Array, width: number, enough: number): number | null {
  if (pixels.every((pixel) => offsets[pixel] > 0) || pixels.every((pixel) => offsets[pixel] < 0)) return null;
  const samples = toSamples(pixels, offsets, width);
  let fit = evaluate(samples, new Array(TERMS).fill(0));
  for (let count = 0; count < MAX_STEPS && fit.energy > enough; count++) {
    const { coefficients, gradient, energy } = fit;
    const step = newtonStep(fit);
    const decrement = -step.reduce((sum, value, k) => sum + value * gradient[k], 0) / pixels.length;
    if (!(decrement >= MIN_DECREMENT)) break;
    for (let length = 1; fit.coefficients === coefficients; length /= 2) {
      if (length < 1e-12) return energy;
      const tried = evaluate(
        samples,
        coefficients.map((value, k) => value + length * step[k]),
      );
      if (tried.energy <= energy - 1e-4 * length * decrement) fit = tried;
    }
  }
  return fit.energy;
}
