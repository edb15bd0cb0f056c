import type { Progress } from '../core/progress.js';

const REDRAW_MS = 100;
const CLEAR_LINE = '\r\x1b[K';

/** Names from files must not move the cursor or break a line. */
export function oneLine(text: string): string {
  return text.replace(/\p{Cc}+/gu, ' ');
}

/** Notes and progress, on standard error. Progress shows on a terminal only. */
export class Terminal {
  quiet = false;
  private stage = { name: '', start: 0, drawn: 0 };

  readonly onProgress = ({ stage, done, total }: Progress): void => {
    if (this.quiet || !process.stderr.isTTY || total === 0) return;
    const now = Date.now();
    if (stage !== this.stage.name || done === 0) this.stage = { name: stage, start: now, drawn: 0 };
    if (now - this.stage.drawn < REDRAW_MS) return;
    this.stage.drawn = now;
    const seconds = Math.ceil((((now - this.stage.start) / 1000) * (total - done)) / done);
    const left = seconds > 1 && seconds < Infinity ? `, ${seconds} s left` : '';
    process.stderr.write(`${CLEAR_LINE}${oneLine(stage)}: ${Math.floor((100 * done) / total)}%${left}`);
  };

  note(text: string): void {
    if (!this.quiet) this.say(text);
  }

  say(text: string): void {
    this.clear();
    process.stderr.write(`${oneLine(text)}\n`);
  }

  clear(): void {
    if (this.stage.drawn > 0) process.stderr.write(CLEAR_LINE);
    this.stage.drawn = 0;
  }
}
