import { parseArgs } from 'node:util';
import { CytotileError, messageOf } from '../core/errors.js';

/** For each flag: what its value is called in the help, or null if it takes none, and what it does. */
export type FlagTable = Record<string, readonly [string | null, string]>;

/** A mistake on the command line. */
export class UsageError extends Error {}

const SHORT: Record<string, string> = { output: 'o', help: 'h' };
/** Other options have their flag's name in camel case. */
const FLAG_OF_OPTION: Record<string, string> = {
  min: 'min-area',
  max: 'max-area',
  distance: 'expand',
  maxBatchSize: 'batch-size',
};
const BYTE_UNITS: Record<string, number> = { b: 1, k: 2 ** 10, m: 2 ** 20, g: 2 ** 30, t: 2 ** 40 };

export class Flags {
  readonly positionals: string[];
  private readonly values: Record<string, string | boolean | undefined>;

  constructor(args: string[], table: FlagTable) {
    const options = Object.fromEntries(
      Object.entries(table).map(([name, [value]]) => [
        name,
        { type: value ? ('string' as const) : ('boolean' as const), ...(SHORT[name] && { short: SHORT[name] }) },
      ]),
    );
    try {
      ({ values: this.values, positionals: this.positionals } = parseArgs({ args, options, allowPositionals: true }));
    } catch (error) {
      throw new UsageError(messageOf(error).replace(/\. To specify a positional.*/s, '.'));
    }
  }

  has(name: string): boolean {
    return this.values[name] !== undefined;
  }

  text(name: string): string | undefined {
    return this.values[name] as string | undefined;
  }

  list(name: string): string[] | undefined {
    return this.text(name)
      ?.split(',')
      .map((part) => part.trim());
  }

  choice<const T extends string>(name: string, choices: readonly T[]): T | undefined {
    const text = this.text(name);
    const found = choices.find((choice) => choice.toLowerCase() === text?.toLowerCase());
    if (text !== undefined && !found) throw this.mistake(name, `one of ${choices.join(', ')}`);
    return found;
  }

  number(name: string): number | undefined {
    return this.numbers(name, 1)?.[0];
  }

  numbers(name: string, count: number): number[] | undefined {
    const numbers = this.list(name)?.map((part) => (part === '' ? NaN : Number(part)));
    if (!numbers || (numbers.every(Number.isFinite) && numbers.length === count)) return numbers;
    throw this.mistake(
      name,
      count === 1 ? 'a number, with a point for decimals' : `${count} numbers with commas between them`,
    );
  }

  /** A number without a unit is in megabytes. */
  bytes(name: string): number | undefined {
    const text = this.text(name);
    if (text === undefined) return undefined;
    const [, amount, unit = 'm'] = /^(\d+(?:\.\d+)?) *(?:([bkmgt])(?:i?b)?)?$/.exec(text.toLowerCase()) ?? [];
    if (!amount) throw this.mistake(name, 'a size such as 512MB or 2GB');
    return Number(amount) * BYTE_UNITS[unit];
  }

  /** The library's complaint about an option that came from a flag, as one about that flag. */
  rephrase(error: unknown): unknown {
    if (!(error instanceof CytotileError) || error.code !== 'invalid-argument') return error;
    const [, option = '', rest] = /^(\w+)(?:\.\w+|\[\d\])?( is .*; it must be .*)$/.exec(error.message) ?? [];
    const flag = FLAG_OF_OPTION[option] ?? option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
    return this.has(flag) ? new UsageError(`--${flag}${rest.replace('at least min,', 'at least --min-area,')}`) : error;
  }

  private mistake(name: string, expected: string): UsageError {
    return new UsageError(`--${name} is ${JSON.stringify(this.text(name))}; it must be ${expected}.`);
  }
}

export function describeFlags(table: FlagTable): string {
  const rows = Object.entries(table).map(([name, [value, meaning]]) => [
    `${SHORT[name] ? `-${SHORT[name]}, ` : ''}--${name} ${value ?? ''}`,
    meaning,
  ]);
  const width = Math.max(...rows.map(([flag]) => flag.length));
  return rows.map(([flag, meaning]) => `  ${flag.padEnd(width)}  ${meaning}`).join('\n');
}
