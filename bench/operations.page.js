// The browser's side of operations.mjs.
import { createContext } from 'cytotile';
import { CASES } from '../demo/benchmark/cases.ts';
import { medianMs, runCase } from '../demo/benchmark/suite.ts';
import { encodeNpy } from '../tests/conformance/npy.js';
import { webPeers } from './web-peers.js';

const cpu = await createContext({ backend: 'cpu' });
const gpu = await createContext({ backend: 'gpu' }).catch(() => null);

export const describeSuite = () => ({ names: CASES.map(({ name }) => name), adapter: gpu?.adapter ?? 'none' });

async function saveInput(name, value) {
  const array = value.data
    ? { data: value.data, shape: [value.channels, value.height, value.width] }
    : { data: value, shape: [value.length] };
  const [ending, body] = ArrayBuffer.isView(array.data)
    ? ['npy', encodeNpy(array)]
    : ['json', new Blob([JSON.stringify(value)])];
  await fetch(`/input?name=${name}.${ending}`, { method: 'PUT', body });
}

export async function timeCase({ name, cpuOnly }) {
  const benchmark = CASES.find((each) => each.name === name);
  const prepared = await benchmark.prepare(benchmark.side);
  for (const [input, value] of Object.entries(prepared.inputs)) await saveInput(input, value);
  const result = await runCase(benchmark, prepared, cpu, cpuOnly ? null : gpu);
  const web = [];
  for (const [library, run] of cpuOnly ? [] : await webPeers(name, prepared.inputs))
    web.push([library, await medianMs(run)]);
  return { ...result, web, input: `${benchmark.side}², ${benchmark.about}` };
}
