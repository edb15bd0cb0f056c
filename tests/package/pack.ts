import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createApp, ROOT } from './support.js';

/** Packs the checkout once, and installs the tarball in an application outside it. */
export default async function pack({ provide }) {
  const scratch = mkdtempSync(join(tmpdir(), 'cytotile-package-'));
  const packed = join(scratch, 'packed');
  mkdirSync(packed);
  execFileSync('npm', ['pack', '--pack-destination', packed], { cwd: ROOT, stdio: 'pipe' });
  const tarball = join(packed, readdirSync(packed)[0]);
  provide('scratch', scratch);
  provide('tarball', tarball);
  provide('app', await createApp(join(scratch, 'app'), tarball));
  return () => rmSync(scratch, { recursive: true, force: true });
}
