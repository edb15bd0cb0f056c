// NumPy's .npy format, version 1.0, C order, little-endian.
const ARRAY_TYPES = {
  u1: Uint8Array,
  b1: Uint8Array,
  i1: Int8Array,
  u2: Uint16Array,
  i2: Int16Array,
  u4: Uint32Array,
  i4: Int32Array,
  f4: Float32Array,
  f8: Float64Array,
};

export function decodeNpy(buffer) {
  const start = 10 + new DataView(buffer).getUint16(8, true);
  const header = new TextDecoder('latin1').decode(buffer.slice(10, start));
  const ArrayType = ARRAY_TYPES[header.match(/'descr':\s*'[<|](..)'/)?.[1]];
  if (!ArrayType || header.includes('True')) throw new Error(`Cannot read an array with the header ${header}`);
  const sizes = header.slice(header.indexOf('(') + 1, header.indexOf(')')).split(',');
  return { shape: sizes.filter((size) => size.trim()).map(Number), data: new ArrayType(buffer.slice(start)) };
}

export function encodeNpy({ data, shape }) {
  const type = Object.keys(ARRAY_TYPES).find((name) => data instanceof ARRAY_TYPES[name]);
  const fields = `{'descr': '<${type}', 'fortran_order': False, 'shape': (${shape.map((size) => `${size},`).join(' ')})}`;
  const header = `${fields.padEnd(117)}\n`;
  return new Blob([Uint8Array.of(0x93), 'NUMPY', Uint8Array.of(1, 0, header.length, 0), header, data]);
}
