import { decodeBase64 } from '../../core/base64.js';
import { checkChoice } from '../../core/checks.js';
import { range } from '../../core/math.js';
import { packColor, type Color } from './color.js';

/** Matplotlib's colormaps of these names, 256 entries each. */
export const COLORMAPS = ['viridis', 'magma', 'gray', 'bwr', 'gist_rainbow'] as const;
export type Colormap = (typeof COLORMAPS)[number];

/** Position, red, green and blue of the points between which a colormap is linear. */
const STOPS = {
  gray: [
    [0, 0, 0, 0],
    [1, 1, 1, 1],
  ],
  bwr: [
    [0, 0, 0, 1],
    [0.5, 1, 1, 1],
    [1, 1, 0, 0],
  ],
  gist_rainbow: [
    [0, 1, 0, 0.16],
    [0.03, 1, 0, 0],
    [0.215, 1, 1, 0],
    [0.4, 0, 1, 0],
    [0.586, 0, 1, 1],
    [0.77, 0, 0, 1],
    [0.954, 1, 0, 1],
    [1, 1, 0, 0.75],
  ],
};

/** RGB bytes in base64. By Nathaniel Smith, Stéfan van der Walt and Eric Firing, who dedicated them to the public domain. */
const TABLES = {
  viridis: [
    'RAFURAJWRQRXRQVZRgdaRghcRgpdRgteRw1gRw5hRxBjRxFkRxNlSBRnSBZoSBdpSBhqSBpsSBttSBxuSB1vSB9wSCBxSCFzSCN0SCR1SCV2SCZ3',
    'SCh4SCl5Ryp6Ryx6Ry17Ry58Ry99RjB+RjJ+RjN/RjSARTWBRTeBRTiCRDmDRDqDRDuEQz2EQz6FQj+FQkCGQkGGQUKHQUSHQEWIQEaIP0eIP0iJ',
    'PkmJPkqJPkyKPU2KPU6KPE+KPFCLO1GLO1KLOlOLOlSMOVWMOVaMOFiMOFmMN1qMN1uNNlyNNl2NNV6NNV+NNGCNNGGNM2KNM2ONMmSOMmWOMWaO',
    'MWeOMWiOMGmOMGqOL2uOL2yOLm2OLm6OLm+OLXCOLXGOLHGOLHKOLHOOK3SOK3WOKnaOKneOKniOKXmOKXqOKXuOKHyOKH2OJ36OJ3+OJ4COJoGO',
    'JoKOJoKOJYOOJYSOJYWOJIaOJIeOI4iOI4mOI4qNIouNIoyNIo2NIY6NIY+NIZCNIZGMIJKMIJKMIJOMH5SMH5WLH5aLH5eLH5iLH5mKH5qKHpuK',
    'HpyJHp2JH56JH5+IH6CIH6GIH6GHH6KHIKOGIKSGIaWFIaaFIqeFIqiEI6mDJKqDJauCJayCJq2BJ62BKK6AKa9/KrB/LLF+LbJ9LrN8L7R8MbV7',
    'MrZ6NLZ5Nbd5N7h4OLl3Orp2O7t1Pbx0P7xzQL1yQr5xRL9wRsBvSMFuSsFtTMJsTsNrUMRqUsVpVMVoVsZnWMdlWshkXMhjXsliYMpgY8tfZcte',
    'Z8xcac1bbM1abs5YcM9Xc9BWddBUd9FTetFRfNJQf9NOgdNNhNRLhtVJidVIi9ZGjtZFkNdDk9dBldhAmNg+m9k8ndk7oNo5oto3pds2qNs0qtwy',
    'rdwwsN0vst0ttd4ruN4put4ovd8mwN8lwt8jxeAhyOAgyuEfzeEd0OEc0uIb1eIa2OIZ2uMZ3eMY3+MY4uQY5eQZ5+QZ6uUa7OUb7+Uc8eUd9OYe',
    '9uYg+OYh++cj/ecl',
  ],
  magma: [
    'AAAEAQAFAQEGAQEIAgEJAgILAgINAwMPAwMSBAQUBQQWBgUYBgUaBwYcCAceCQcgCggiCwkkDAkmDQopDgsrEAstEQwvEg0xEw00FA42FQ44Fg87',
    'GA89GRA/GhBCHBBEHRFHHhFJIBFLIRFOIhFQJBJTJRJVJxJYKRFaKhFcLBFfLRFhLxFjMRFlMxBnNBBpNhBrOBBsOQ9uOw9wPQ9xPw9yQA90Qg91',
    'RA92RRB3RxB4SRB4ShB5TBF6ThF7TxJ7URJ8UhN8VBN9VhR9VxV+WRV+WhZ+XBZ/XRd/Xxh/YBiAYhmAZBqAZRqAZxuAaByBahyBax2BbR2Bbh6B',
    'cB+Bch+BcyCBdSGBdiGBeCKBeSKCeyOCfCOCfiSCgCWCgSWBgyaBhCaBhieBiCeBiSiBiymBjCmBjiqBkCqBkSuBkyuAlCyAliyAmC2AmS2Amy5/',
    'nC5/ni9/oC9/oTB+ozB+pTF+pjF9qDJ9qjN9qzN8rTR8rjR7sDV7sjV7szZ6tTZ6tzd5uDd5ujh4vDl4vTl3vzp3wDp2wjt1xDx1xTx0xz1zyD5z',
    'yj5yzD9xzUBxz0Bw0EFv0kJv00Nu1URt1kVs2EVs2UZr20dq3Ehp3klo30po4Exn4k1m405l5E9k5VBk51Jj6FNi6VRi6lZh61dg7Fhg7Vpf7lte',
    '711e8F9e8WBd8mJd8mRc82Vc9Gdc9Glc9Wtc9mxc9m5c93Bc93Jc+HRc+HZc+Xhd+Xld+Xtd+n1e+n9e+oFf+4Nf+4Vg+4dh/Ilh/Ipi/Ixj/I5k',
    '/JBl/ZJm/ZRn/ZZo/Zhp/Zpq/Ztr/p1s/p9t/qFu/qNv/qVx/qdy/qlz/qp0/qx2/q53/rB4/rJ6/rR7/rZ8/rd+/rl//ruB/r2C/r+E/sGF/sKH',
    '/sSI/saK/siM/sqN/syP/s2Q/s+S/tGU/tOV/tWX/teZ/tia/dqc/dye/d6g/eCh/eKj/eOl/eWn/eep/emq/eus/Oyu/O6w/PCy/PK0/PS2/Pa4',
    '/Pe5/Pm7/Pu9/P2/',
  ],
};

function listColors(name: Colormap): Color[] {
  if (name === 'viridis' || name === 'magma') {
    const bytes = decodeBase64(TABLES[name].join(''));
    return range(256).map((entry) => range(3).map((k) => bytes[3 * entry + k] / 255));
  }
  const stops = STOPS[name];
  return range(256).map((entry) => {
    const next = Math.max(
      1,
      stops.findIndex(([position]) => position >= entry / 255),
    );
    const [from, to] = [stops[next - 1], stops[next]];
    const weight = (entry / 255 - from[0]) / (to[0] - from[0]);
    return [1, 2, 3].map((k) => from[k] + (to[k] - from[k]) * weight);
  });
}

const packed = new Map<Colormap, Uint32Array>();

/** The 256 packed colours. Shared; do not change them. */
export function paletteOf(name: Colormap): Uint32Array {
  checkChoice('colormap', name, COLORMAPS);
  const palette = packed.get(name) ?? Uint32Array.from(listColors(name), (color) => packColor('color', color));
  packed.set(name, palette);
  return palette;
}

/** The entry for t from 0 to 1. */
export function entryAt(t: number): number {
  return Math.min(255, Math.floor(256 * t));
}

/** A colormap's 256 colours, for a legend. */
export function colormapColors(name: Colormap): Color[] {
  return listColors(checkChoice('colormap', name, COLORMAPS));
}
