import { bytesPerElement, type DType, type Size } from '../../../core/pixels.js';
import type { PixelSize } from '../../../core/source.js';
import { joinBytes } from '../../bytes/http.js';
import { COMPRESSION, FIELD_TYPE, PHOTOMETRIC, SAMPLE_FORMAT, TAG } from '../tiff/tags.js';
import { encodeDirectory, type Field } from './tiff-directory.js';

/** What is being written. A colour picture is one page of interleaved samples; otherwise each channel is a page. */
export interface OmePlan {
  dtype: DType;
  channels: number;
  samplesPerPage: number;
  channelNames?: readonly string[];
  pixelSize?: PixelSize;
  tile: number;
  isCompressed: boolean;
}

/** Where the tiles of one level went: a list for each page. */
export interface WrittenLevel extends Size {
  offsets: Float64Array[];
  counts: Float64Array[];
}

const { ascii, short, long, long8, rational } = FIELD_TYPE;

/** All the directories, to lie at `start`: those of the smaller levels, and then the chain of pages. */
export function encodeDirectories(
  plan: OmePlan,
  levels: WrittenLevel[],
  start: number,
  big: boolean,
): { bytes: Uint8Array; first: number } {
  const pieces: Uint8Array[] = [];
  let position = start;
  const add = (fields: Field[], hasNext: boolean): number => {
    const bytes = encodeDirectory(fields, position, big, hasNext);
    pieces.push(bytes);
    position += bytes.length;
    return position - bytes.length;
  };
  const [full, ...reduced] = levels;
  const pointer = big ? long8 : long;
  const children = full.offsets.map((_, page) =>
    reduced.map((level) => add([[TAG.subfileType, long, [1]], ...pageFields(plan, level, page, pointer)], false)),
  );
  const first = position;
  children.forEach((offsets, page) => {
    const fields = [...pageFields(plan, full, page, pointer), ...resolutionFields(plan.pixelSize)];
    if (offsets.length > 0) fields.push([TAG.subDirectories, pointer, offsets]);
    if (page === 0) fields.push(textField(TAG.description, omeXml(plan, full)), textField(TAG.software, 'cytotile'));
    add(fields, page < children.length - 1);
  });
  return { bytes: joinBytes(pieces), first };
}

function textField(tag: number, text: string): Field {
  return [tag, ascii, new TextEncoder().encode(`${text}\0`)];
}

function pageFields(plan: OmePlan, level: WrittenLevel, page: number, pointer: number): Field[] {
  const { dtype, samplesPerPage: samples, tile } = plan;
  const format = dtype === 'float32' ? 'float' : dtype.startsWith('u') ? 'unsigned' : 'signed';
  const fields: Field[] = [
    [TAG.width, long, [level.width]],
    [TAG.height, long, [level.height]],
    [TAG.bitsPerSample, short, Array(samples).fill(8 * bytesPerElement(dtype))],
    [TAG.compression, short, [plan.isCompressed ? COMPRESSION.deflate : COMPRESSION.none]],
    [TAG.photometric, short, [samples > 1 ? PHOTOMETRIC.rgb : PHOTOMETRIC.blackIsZero]],
    [TAG.samplesPerPixel, short, [samples]],
    [TAG.planarConfiguration, short, [1]],
    [TAG.tileWidth, long, [tile]],
    [TAG.tileHeight, long, [tile]],
    [TAG.tileOffsets, pointer, level.offsets[page]],
    [TAG.tileByteCounts, pointer, level.counts[page]],
    [TAG.sampleFormat, short, Array(samples).fill(SAMPLE_FORMAT[format])],
  ];
  // A fourth sample is alpha that has not been multiplied in.
  return samples === 4 ? [...fields, [TAG.extraSamples, short, [2]]] : fields;
}

/** For the readers that do not look at OME-XML. */
function resolutionFields(pixelSize: PixelSize | undefined): Field[] {
  const perCentimetre = pixelSize ? [1e4 / pixelSize.x, 1e4 / pixelSize.y] : [];
  if (!pixelSize || perCentimetre.some((value) => value < 1e-3 || value >= 2 ** 31)) return [];
  const [x, y] = perCentimetre.map((value) => {
    const denominator = Math.floor(2 ** 31 / Math.max(value, 1));
    return [Math.round(value * denominator), denominator];
  });
  return [
    [TAG.xResolution, rational, x],
    [TAG.yResolution, rational, y],
    [TAG.resolutionUnit, short, [3]],
  ];
}

/** TIFF text is ASCII, so everything else becomes a reference; what XML cannot hold at all becomes U+FFFD. */
function escapeXml(text: string): string {
  return text.replace(/[^ -~]|[&<>"']/gu, (character) => {
    const code = character.codePointAt(0) as number;
    const isAllowed = /[\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u.test(character);
    return `&#${isAllowed ? code : 0xfffd};`;
  });
}

function omeXml(
  { dtype, channels, samplesPerPage, channelNames, pixelSize }: OmePlan,
  { width, height }: Size,
): string {
  const schema = 'http://www.openmicroscopy.org/Schemas/OME/2016-06';
  const pages = channels / samplesPerPage;
  // The unit is left at its default, micrometres.
  const physical = pixelSize ? ` PhysicalSizeX="${pixelSize.x}" PhysicalSizeY="${pixelSize.y}"` : '';
  const elements = Array.from({ length: pages }, (_, page) => {
    const name = channelNames && samplesPerPage === 1 ? ` Name="${escapeXml(channelNames[page])}"` : '';
    return `<Channel ID="Channel:0:${page}"${name} SamplesPerPixel="${samplesPerPage}"/>`;
  });
  return (
    `<?xml version="1.0" encoding="UTF-8"?><OME xmlns="${schema}" ` +
    `xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="${schema} ${schema}/ome.xsd" ` +
    `Creator="cytotile"><Image ID="Image:0"><Pixels ID="Pixels:0" DimensionOrder="XYCZT" ` +
    `Type="${dtype === 'float32' ? 'float' : dtype}" BigEndian="false" Interleaved="${samplesPerPage > 1}" ` +
    `SizeX="${width}" SizeY="${height}" SizeC="${channels}" SizeZ="1" SizeT="1"${physical}>${elements.join('')}` +
    `<TiffData IFD="0" PlaneCount="${pages}"/></Pixels></Image></OME>`
  );
}
