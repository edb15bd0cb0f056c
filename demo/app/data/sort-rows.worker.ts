import { sortRows } from './sort-rows.js';

onmessage = ({ data }: MessageEvent<Parameters<typeof sortRows>>) => {
  const order = sortRows(...data);
  postMessage(order, { transfer: [order.buffer] });
};
