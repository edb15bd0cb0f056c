import { CytotileError, messageOf } from '../../core/errors.js';
import type { TiledImage } from './internals.js';

/** A tile as its source gives it. None of these needs closing by us. */
export type Download = Blob | ImageData | HTMLImageElement | HTMLCanvasElement | OffscreenCanvas | ImageBitmap;

/** The tile source protocol of OpenSeadragon 6, by which it downloads tiles itself. */
interface Downloader {
  getTileUrl(level: number, x: number, y: number): string | (() => string);
  getTilePostData(level: number, x: number, y: number): unknown;
  getTileAjaxHeaders(level: number, x: number, y: number): object;
  downloadTileStart(job: object): void;
  downloadTileAbort(job: object): void;
}

interface RequestSettings {
  source: Downloader;
  loadTilesWithAjax: boolean;
  ajaxHeaders: object;
  ajaxWithCredentials: boolean;
  crossOriginPolicy: string | false;
  viewer: { timeout: number };
}

/** One tile, asked for as the viewer would, with its headers and credentials, but whether or not it is in view. */
export function downloadTile(
  image: TiledImage,
  level: number,
  x: number,
  y: number,
  signal: AbortSignal,
): Promise<Download> {
  const settings = image as unknown as RequestSettings;
  const { source, loadTilesWithAjax: loadWithAjax, ajaxWithCredentials } = settings;
  const url = source.getTileUrl(level, x, y);
  const src = typeof url === 'function' ? url() : url;
  return new Promise((resolve, reject) => {
    const end = (): void => {
      clearTimeout(timer);
      signal.removeEventListener('abort', cancel);
    };
    const fail = (reason: unknown): void => {
      end();
      const remedy = 'A server on another origin must allow CORS';
      reject(
        new CytotileError('read-failed', `The viewer's tile ${src} did not load (${messageOf(reason)}). ${remedy}.`),
      );
    };
    const cancel = (): void => {
      fail(signal.aborted ? 'cancelled' : 'timed out');
      source.downloadTileAbort(job);
    };
    const job = {
      src,
      source,
      tile: { level, x, y, tiledImage: image, getUrl: () => src },
      postData: source.getTilePostData(level, x, y),
      loadWithAjax,
      ajaxHeaders: loadWithAjax ? { ...settings.ajaxHeaders, ...source.getTileAjaxHeaders(level, x, y) } : null,
      ajaxWithCredentials,
      // Without a policy the browser shows pixels from another origin, but does not let them be read.
      crossOriginPolicy: settings.crossOriginPolicy || 'Anonymous',
      userData: {},
      fail,
      finish(data: Download | CanvasRenderingContext2D | null, _: unknown, message?: string): void {
        if (!data) return fail(message);
        end();
        resolve(typeof data === 'object' && 'canvas' in data ? data.canvas : data);
      },
    };
    const timer = setTimeout(cancel, settings.viewer.timeout);
    signal.addEventListener('abort', cancel);
    try {
      source.downloadTileStart(job);
    } catch (error) {
      fail(error);
    }
  });
}
