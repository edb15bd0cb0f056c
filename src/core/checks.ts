import { CytotileError } from './errors.js';

/** A value as an error message shows it. */
export function describe(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
  if (Array.isArray(value))
    return value.length > 8
      ? `a list of ${value.length}`
      : `[${value.map((item) => (Array.isArray(item) ? '[…]' : describe(item))).join(', ')}]`;
  if (typeof value !== 'object' || value === null) return typeof value === 'function' ? 'a function' : String(value);
  if (value instanceof Promise) return 'a promise that was not awaited';
  const kind = Object.prototype.toString.call(value).slice(8, -1);
  return kind === 'Object' ? `{ ${Object.keys(value).slice(0, 6).join(', ').slice(0, 80)} }` : `of the type ${kind}`;
}

export function invalidArgument(name: string, value: unknown, expected: string): CytotileError {
  return new CytotileError('invalid-argument', `${name} is ${describe(value)}; it must be ${expected}.`);
}

/** A bare value in their place would be ignored without a word. */
export function checkOptions<T extends object>(options: T): T {
  if (typeof options === 'object' && options !== null && !Array.isArray(options)) return options;
  throw invalidArgument('options', options, 'an object with named options');
}

function describeRange(min: number, max: number): string {
  if (max < Infinity) return ` from ${min} to ${max}`;
  return min > -Infinity ? ` of at least ${min}` : '';
}

export function checkNumber(name: string, value: number, min = -Infinity, max = Infinity): number {
  if (Number.isFinite(value) && value >= min && value <= max) return value;
  throw invalidArgument(name, value, `a finite number${describeRange(min, max)}`);
}

export function checkInteger(name: string, value: number, min = -Infinity, max = Infinity): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  throw invalidArgument(name, value, `an integer${describeRange(min, max)}`);
}

export function checkPositive(name: string, value: number): number {
  if (Number.isFinite(value) && value > 0) return value;
  throw invalidArgument(name, value, 'a finite number above 0');
}

/** For bounds, where Infinity means "none". */
export function checkBound(name: string, value: number): number {
  return value === Infinity ? value : checkNumber(name, value, 0);
}

export function checkChoice<T>(name: string, value: T, choices: readonly T[]): T {
  if (choices.includes(value)) return value;
  throw invalidArgument(name, value, `one of ${choices.map(describe).join(', ')}`);
}

/** A list of finite numbers, of `length` entries if that is given. */
export function checkNumbers(name: string, values: ArrayLike<number>, length?: number): number[] {
  if (typeof values !== 'object' || !Number.isInteger(values?.length) || values.length !== (length ?? values.length)) {
    throw invalidArgument(name, values, `a list of ${length === undefined ? '' : `${length} `}numbers`);
  }
  return Array.from(values, (value, i) => checkNumber(`${name}[${i}]`, value));
}
