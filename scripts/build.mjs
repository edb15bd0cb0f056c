// Builds the package: node scripts/build.mjs [folder], by default into dist/.
import { appendFileSync, chmodSync, readFileSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { buildCode, ROOT } from './build-code.mjs';
import { buildTypes } from './build-types.mjs';

const outDir = resolve(process.argv[2] ?? join(ROOT, 'dist'));
if (!process.argv[2]) rmSync(outDir, { recursive: true, force: true });
await buildCode(outDir);
buildTypes(outDir);
appendFileSync(join(outDir, 'THIRD-PARTY-LICENSES.md'), readFileSync(join(ROOT, 'scripts/more-licenses.md')));
chmodSync(join(outDir, 'cli.js'), 0o755);
