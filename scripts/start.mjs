// Serves the demo and opens it in a browser, where there is one. Arguments, such as --port and --host, go to Vite.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

const root = join(import.meta.dirname, '..');
const vite = join(root, 'node_modules/vite/bin/vite.js');
const { CI, DISPLAY, WAYLAND_DISPLAY, WSL_DISTRO_NAME } = process.env;
const hasDesktop = process.platform !== 'linux' || DISPLAY || WAYLAND_DISPLAY || WSL_DISTRO_NAME;
const given = process.argv.slice(2);
const open = hasDesktop && !CI && !given.some((argument) => /^--(no-)?open/.test(argument)) ? ['--open'] : [];

// Vite runs in this process, so that whatever ends the one ends the other.
process.argv = [process.argv[0], vite, '--config', join(root, 'demo/vite.config.ts'), ...given, ...open];
await import(pathToFileURL(vite).href);
