import type { Size } from 'cytotile';

const grouped = new Intl.NumberFormat('en');
const rounded = new Intl.NumberFormat('en', { maximumSignificantDigits: 3 });
const compact = new Intl.NumberFormat('en', { maximumSignificantDigits: 3, notation: 'compact' });

export function formatCount(count: number, noun?: string): string {
  return grouped.format(count) + (noun ? ` ${noun}${count === 1 ? '' : 's'}` : '');
}

export function formatSize({ width, height }: Size): string {
  return `${formatCount(width)} × ${formatCount(height)} px`;
}

/** Three digits, for axes and legends. */
export function formatShort(value: number): string {
  return (Math.abs(value) < 1e4 ? rounded : compact).format(value);
}

export function formatDuration(seconds: number): string {
  if (seconds < 1) return `${Math.max(1, Math.round(1000 * seconds))} ms`;
  if (seconds < 90) return `${seconds.toFixed(seconds < 10 ? 1 : 0)} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}
