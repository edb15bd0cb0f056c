import { createServer } from 'node:http';

/** A loopback server for one test. `requests` lists the Range header of each request. */
export async function serve(handle) {
  const requests = [];
  const server = createServer((request, response) => handle(request, response, requests.push(request.headers.range)));
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const close = () => new Promise((resolve) => server.close(resolve).closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}`, requests, close };
}

/** Answers as a good server does, unless told to hide Content-Range or to cap the length of a range. */
export function sendRange(request, response, bytes, { hide = false, cap = Infinity, headers = {} } = {}) {
  const [, first, last] = /bytes=(\d+)-(\d*)/.exec(request.headers.range ?? '') ?? [];
  if (!first || request.method === 'HEAD')
    return response.writeHead(200, { 'content-length': bytes.length, ...headers }).end(bytes);
  const end = Math.min(last ? Number(last) + 1 : Infinity, bytes.length, Number(first) + cap);
  const range = hide ? {} : { 'content-range': `bytes ${first}-${end - 1}/${bytes.length}` };
  response.writeHead(206, { ...range, ...headers }).end(bytes.subarray(Number(first), end));
}
