import createOpenJpeg from '@cornerstonejs/codec-openjpeg/decodewasmjs';
import code from '@cornerstonejs/codec-openjpeg/decodewasm?url&inline';
import { viewAs, type DType, type Pixels, type Size } from '../../../core/pixels.js';
import { isNode } from '../../bytes/location.js';
import { viewOf } from '../metadata.js';
import { damaged, unsupported } from '../problems.js';
import { deinterleave } from '../samples.js';
import { decodeBase64 } from '../../../core/base64.js';
import { LARGEST_KEPT_MEMORY } from './wasm.js';

/** What the container says that a tile holds; the size is an upper bound. */
export interface ExpectedTile extends Size {
  channels: number;
  dtype: DType;
}

/** The two ways in which the decoder turns luma and chroma into RGB by itself. */
interface Conversions {
  /** OpenJPEG takes subsampled components for YCbCr. */
  isSubsampled: boolean;
  /** The codestream's own, reversible or not. */
  hasColourTransform: boolean;
}

export type Jpeg2000Decoder = (
  name: string,
  bytes: Uint8Array,
  expected: ExpectedTile,
) => Promise<{ pixels: Pixels } & Conversions>;

const START_AND_SIZE = 0xff4fff51;
const CODING_STYLE = 0xff52;
const START_OF_TILE = 0xff90;
const MOST_INNER_TILES = 4096;

export async function createDecoder(): Promise<Jpeg2000Decoder> {
  const wasmBinary = decodeBase64(code);
  let complaint = '';
  const note = (line: string): void => {
    if (line.includes('[ERROR]')) complaint ||= line;
  };
  let loading = start(wasmBinary, note);
  await loading;

  return async (name, bytes, expected) => {
    const { stream, isSubsampled, hasColourTransform, ...size } = readHeader(name, bytes, expected);
    const used = loading;
    const openJpeg = await used;
    let healthy = false;
    try {
      const decoder = new openJpeg.J2KDecoder();
      complaint = '';
      decoder.getEncodedBuffer(stream.length).set(stream);
      decoder.decode();
      const decoded = decoder.getDecodedBuffer();
      const samples = viewAs(expected.dtype, decoded.slice());
      decoder.delete();
      healthy = decoded.buffer.byteLength <= LARGEST_KEPT_MEMORY * 4;
      if (complaint || samples.length !== size.width * size.height * expected.channels) throw new Error(complaint);
      return { pixels: deinterleave(samples, size, expected.channels), isSubsampled, hasColourTransform };
    } catch (cause) {
      throw damaged(name, 'its JPEG 2000 data cannot be decoded', cause);
    } finally {
      if (!healthy && loading === used) loading = start(wasmBinary, note);
    }
  };
}

function start(wasmBinary: Uint8Array, print: (line: string) => void): ReturnType<typeof createOpenJpeg> {
  const options = { wasmBinary, print, printErr: print, locateFile: (file: string) => file };
  if (!isNode()) return createOpenJpeg(options);
  // In Node the loader reaches for `require` and `__dirname`, which an ES bundle lacks, unless it takes the process
  // for an Electron renderer. It looks once, before it returns.
  const host = process as { type?: string };
  const { type } = host;
  host.type = 'renderer';
  try {
    return createOpenJpeg(options);
  } finally {
    if (type === undefined) delete host.type;
    else host.type = type;
  }
}

/** Finds the codestream, which may be wrapped in JP2 boxes, and checks it before the decoder allocates for it. */
function readHeader(
  name: string,
  bytes: Uint8Array,
  expected: ExpectedTile,
): Size & Conversions & { stream: Uint8Array } {
  const whole = viewOf(bytes);
  let start = 0;
  while (start + 48 <= bytes.length && whole.getUint32(start) !== START_AND_SIZE) start++;
  if (start + 48 > bytes.length) throw damaged(name, 'a JPEG 2000 tile has no header');
  const stream = bytes.subarray(start);
  const view = viewOf(stream);
  const [width, height, left, top, tileWidth, tileHeight] = [8, 12, 16, 20, 24, 28].map((at) => view.getUint32(at));
  const channels = view.getUint16(40);
  const bits = (stream[42] & 127) + 1;
  const innerTiles = Math.ceil(width / tileWidth) * Math.ceil(height / tileHeight);
  if (width > expected.width || height > expected.height || left || top || !(innerTiles <= MOST_INNER_TILES)) {
    throw damaged(name, `a JPEG 2000 tile of ${width} × ${height} pixels does not fit its place`);
  }
  if (channels !== expected.channels) throw damaged(name, `a JPEG 2000 tile has ${channels} channels`);
  if (!(channels === 1 && bits <= 16) && !(channels === 3 && bits === 8)) {
    throw unsupported(name, `holds JPEG 2000 of ${channels} interleaved ${bits}-bit channels`);
  }
  let hasColourTransform = false;
  for (let at = 2; at + 9 <= stream.length && view.getUint16(at) !== START_OF_TILE; at += 2 + view.getUint16(at + 2)) {
    if (view.getUint16(at) === CODING_STYLE && stream[at + 8]) hasColourTransform = true;
  }
  return { stream, width, height, hasColourTransform, isSubsampled: channels === 3 && stream[46] > 1 };
}
