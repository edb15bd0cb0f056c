import { SaxesParser } from 'saxes';
import { CytotileError } from '../../core/errors.js';
import { countLines } from '../text/decode.js';
import { checkLimit, OBJECT_LIMITS } from '../text/limits.js';
import type { TextFile } from '../text/open-text.js';
import { asapDialect } from './asap.js';
import type { ObjectCollector } from './collector.js';
import { imageScopeDialect } from './imagescope.js';
import type { ObjectFormat } from './types.js';
import type { XmlDialect } from './xml-element.js';

/** Entities that a document defines are never expanded, and nothing that it points to is fetched. */
export async function readXml(text: TextFile, objects: ObjectCollector): Promise<ObjectFormat> {
  const file = objects.name;
  const parser = new SaxesParser();
  const open: string[] = [];
  let format: ObjectFormat = 'imagescope-xml';
  let dialect: XmlDialect | undefined;
  let blankLines = 0;
  let sinceTag = 0;
  let started = false;
  let ended = false;
  objects.settleUnit({ stated: 'pixel' });

  parser.on('error', ({ message }) => {
    const reason = message.replace(/^\d+:\d+: |\.$/g, '');
    const problem = ended ? 'is truncated' : 'is not well-formed XML';
    throw new CytotileError('corrupt-file', `${file} ${problem} at line ${blankLines + parser.line} (${reason}).`);
  });
  parser.on('opentag', ({ name, attributes }) => {
    if (!dialect && name === 'ASAP_Annotations') [format, dialect] = ['asap-xml', asapDialect(objects)];
    else if (!dialect && name === 'Annotations') dialect = imageScopeDialect(objects);
    if (!dialect) {
      throw new CytotileError(
        'unsupported-format',
        `${file} is XML with the root <${name.slice(0, 60)}>; ASAP's is <ASAP_Annotations> and ImageScope's <Annotations>.`,
      );
    }
    dialect.open({ name, parent: open.at(-1), attributes, line: blankLines + parser.line });
    checkLimit(file, open.push(name), OBJECT_LIMITS.nesting, 'levels of nesting');
    sinceTag = 0;
  });
  parser.on('closetag', () => dialect?.close(open.pop() ?? ''));

  for await (const chunk of text.chunks) {
    // XML allows nothing before its declaration, but editors leave blank lines there.
    const content = started ? chunk : chunk.trimStart();
    blankLines += countLines(chunk.slice(0, chunk.length - content.length));
    started = true;
    checkLimit(file, (sinceTag += chunk.length), OBJECT_LIMITS.itemCharacters, 'characters between two tags');
    parser.write(content);
  }
  ended = true;
  parser.close();
  return format;
}
