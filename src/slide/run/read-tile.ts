import { checkInteger, describe, invalidArgument } from '../../core/checks.js';
import { CytotileError, messageOf, throwIfAborted } from '../../core/errors.js';
import { raceAbort } from '../../core/pipeline.js';
import { ARRAY_TYPES, createPixels, dtypeOf, planeOf, viewAs, type Pixels } from '../../core/pixels.js';
import type { Tile, TileRequest, TileSource } from '../../core/source.js';

export const DEFAULT_RETRIES = 2;
const FIRST_RETRY_MS = 50;

export function checkSource(name: string, source: TileSource): void {
  if (typeof source?.read !== 'function' || !Array.isArray(source.levels) || source.levels.length === 0) {
    throw invalidArgument(
      name,
      source,
      'a tile source, { levels, channels, dtype, read }; imageSource makes one of an image',
    );
  }
  source.levels.forEach(({ width, height }, level) => {
    checkInteger(`${name}.levels[${level}].width`, width, 0, 2 ** 30);
    checkInteger(`${name}.levels[${level}].height`, height, 0, 2 ** 30);
  });
  if (source.tileSize !== undefined && !(source.tileSize?.width >= 1 && source.tileSize.height >= 1))
    throw invalidArgument(`${name}.tileSize`, source.tileSize, '{ width, height }');
  checkInteger(`${name}.channels`, source.channels, 1);
  if (!Object.hasOwn(ARRAY_TYPES, source.dtype))
    throw invalidArgument(`${name}.dtype`, source.dtype, `one of ${Object.keys(ARRAY_TYPES).join(', ')}`);
}

function describeTile({ level, x, y, width, height }: TileRequest): string {
  return `the ${width} × ${height} tile at x ${x}, y ${y} of level ${level}`;
}

/** The channels that were asked for, in an array that is a whole buffer, so that cloning it copies nothing else. */
function toRequested(source: TileSource, request: TileRequest, tile: Tile): Pixels {
  const { width, height, channels: wanted } = request;
  const channels = wanted?.length ?? source.channels;
  const given = [channels, source.channels].find((count) => tile?.data?.length === width * height * count);
  if (given === undefined || dtypeOf(tile.data) !== source.dtype) {
    const found = tile?.data ? `${tile.data.length} values of ${dtypeOf(tile.data)}` : describe(tile);
    const expected = `{ data } with ${width * height * channels} values of ${source.dtype}`;
    throw new CytotileError(
      'invalid-image',
      `The source gave ${found} for ${describeTile(request)}; it must give ${expected}.`,
    );
  }
  const all = { data: viewAs(source.dtype, tile.data), width, height, channels: given };
  const isOwnBuffer = all.data.byteLength === all.data.buffer.byteLength || all.data.buffer === request.into?.buffer;
  if (given === channels && isOwnBuffer) return all;
  const picked = createPixels(source.dtype, request, channels);
  for (let c = 0; c < channels; c++) planeOf(picked, c).set(planeOf(all, wanted && given !== channels ? wanted[c] : c));
  return picked;
}

/** Reads and checks one window. A failure that may pass is tried again, after longer and longer pauses. */
export async function readTile(source: TileSource, request: TileRequest, retries: number): Promise<Pixels> {
  const { signal } = request;
  for (let attempt = 0; ; attempt++) {
    throwIfAborted(signal);
    try {
      return toRequested(source, request, await raceAbort(Promise.resolve(source.read(request)), signal));
    } catch (cause) {
      throwIfAborted(signal);
      const code = cause instanceof CytotileError ? cause.code : 'read-failed';
      if (!['read-failed', 'corrupt-file', 'unsupported-format'].includes(code)) throw cause;
      if (code !== 'read-failed' || attempt >= retries) {
        const tries = attempt > 0 ? ` in ${attempt + 1} tries` : '';
        throw new CytotileError(code, `Could not read ${describeTile(request)}${tries}: ${messageOf(cause)}`, {
          cause,
        });
      }
    }
    await raceAbort(new Promise((resolve) => setTimeout(resolve, FIRST_RETRY_MS * 2 ** attempt)), signal);
  }
}
