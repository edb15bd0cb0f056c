// Writes the declarations that the package's entries lead to.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import ts from 'typescript';
import { ENTRIES, ROOT } from './build-code.mjs';

// TypeScript 6 declares WebGPU itself and then clashes with @webgpu/types; version 5 lacks it. Empty interfaces merge
// with either, and stand in where an application has neither.
const platform = (webGpuNames) => `/// <reference lib="dom" />
/// <reference lib="es2022" />
/// <reference lib="esnext.disposable" />
${webGpuNames.map((name) => `interface ${name} {}\n`).join('')}`;

function emitDeclarations(outDir) {
  const { config } = ts.readConfigFile(join(ROOT, 'tsconfig.json'), ts.sys.readFile);
  const { options, fileNames } = ts.parseJsonConfigFileContent(config, ts.sys, ROOT);
  const roots = [
    ...Object.values(ENTRIES).map((path) => join(ROOT, path)),
    ...fileNames.filter((path) => path.endsWith('.d.ts')),
  ];
  const emitting = { noEmit: false, declaration: true, emitDeclarationOnly: true, stripInternal: true };
  const program = ts.createProgram(roots, { ...options, ...emitting, rootDir: join(ROOT, 'src'), outDir });
  const files = new Map();
  const { diagnostics } = program.emit(undefined, (path, text) => files.set(resolve(path), text));
  if (diagnostics.length > 0) throw new Error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost(options)));
  return files;
}

export function buildTypes(outDir) {
  const folder = resolve(outDir, 'types');
  const files = emitDeclarations(folder);
  const write = (path, text) => (mkdirSync(dirname(path), { recursive: true }), writeFileSync(path, text));
  const reached = new Set();
  for (const [name, source] of Object.entries(ENTRIES)) {
    const path = source.replace(/^src\/(.*)\.ts$/, '$1');
    reached.add(join(folder, `${path}.d.ts`));
    const text = `/// <reference path="./types/platform.d.ts" />\nexport * from './types/${path}.js';\n`;
    write(join(outDir, `${name}.d.ts`), text);
  }
  const webGpuNames = new Set();
  for (const path of reached) {
    const text = files.get(path);
    write(path, text);
    for (const [name] of text.replace(/\/\*.*?\*\//gs, '').matchAll(/\bGPU\w*/g)) webGpuNames.add(name);
    for (const { fileName } of ts.preProcessFile(text).importedFiles) {
      if (fileName.startsWith('.')) reached.add(resolve(dirname(path), fileName.replace(/\.js$/, '.d.ts')));
    }
  }
  write(join(folder, 'platform.d.ts'), platform([...webGpuNames].sort()));
}
