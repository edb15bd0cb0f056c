import type { Position } from 'geojson';
import { describe } from '../../core/checks.js';
import { CytotileError } from '../../core/errors.js';
import { parseNumber } from '../text/numbers.js';

export interface XmlElement {
  name: string;
  parent: string | undefined;
  attributes: Record<string, string | undefined>;
  line: number;
}

/** What reads one kind of XML, element by element. */
export interface XmlDialect {
  open(element: XmlElement): void;
  close(name: string): void;
}

/** ASAP and ImageScope write numbers with the decimal mark of the computer's language, and never group thousands. */
export function xmlNumber(text = ''): number {
  return parseNumber(text.trim(), text.includes(',') ? ',' : '.');
}

export function vertexOf(file: string, { name, attributes, line }: XmlElement): Position {
  return ['X', 'Y'].map((axis) => {
    const value = xmlNumber(attributes[axis]);
    if (Number.isFinite(value)) return value;
    throw new CytotileError(
      'corrupt-file',
      `In ${file}, ${axis} of the ${name} at line ${line} is ${describe(attributes[axis])}; it must be a number.`,
    );
  });
}
