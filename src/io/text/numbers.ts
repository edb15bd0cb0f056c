export type DecimalMark = '.' | ',';

const PLAIN = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const GROUPED = {
  '.': /^[+-]?[1-9]\d{0,2}([, '’]\d{3})+(\.\d*)?$/,
  ',': /^[+-]?[1-9]\d{0,2}([. '’]\d{3})+(,\d*)?$/,
};

/** A number as people and spreadsheets write it, with or without marks between thousands; NaN if it is none. */
export function parseNumber(text: string, decimal: DecimalMark): number {
  if (decimal === '.' && PLAIN.test(text)) return Number(text);
  let digits = text.normalize('NFKC').replace('−', '-');
  if (GROUPED[decimal].test(digits)) digits = digits.replace(decimal === '.' ? /[, '’]/g : /[. '’]/g, '');
  if (decimal === ',') digits = digits.includes('.') ? '' : digits.replace(',', '.');
  return PLAIN.test(digits) ? Number(digits) : NaN;
}

/** The one decimal mark under which `text` is a number; undefined if it is one under both, or neither. */
export function decimalMarkOf(text: string): DecimalMark | undefined {
  const withPoint = !Number.isNaN(parseNumber(text, '.'));
  const withComma = !Number.isNaN(parseNumber(text, ','));
  if (withPoint === withComma) return undefined;
  return withPoint ? '.' : ',';
}
