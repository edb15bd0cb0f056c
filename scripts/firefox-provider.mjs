// Lets Vitest's browser mode drive the installed Firefox, which Playwright cannot.
import { defineBrowserProvider } from '@vitest/browser';

export function firefoxProvider() {
  return defineBrowserProvider({
    name: 'puppeteer',
    supportedBrowser: ['firefox'],
    providerFactory() {
      let starting;
      return {
        name: 'puppeteer',
        supportsParallelism: false,
        getCommandsContext: () => ({}),
        async openPage(_, url) {
          const browser = await (starting ??= import('./firefox.mjs').then(({ launchFirefox }) => launchFirefox()));
          await (await browser.newPage()).goto(url, { timeout: 0 });
        },
        close: async () => (await starting)?.close(),
      };
    },
  });
}
