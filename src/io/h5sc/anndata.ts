import type { Sink } from '../output/sink.js';
import { GlobalHeap } from './hdf5/global-heap.js';
import { writeDataset, writeGroup, type Members } from './hdf5/objects.js';
import type { Value } from './hdf5/values.js';

/** The version of each of AnnData's on-disk encodings that is written. */
const VERSIONS = {
  anndata: '0.1.0',
  dict: '0.1.0',
  dataframe: '0.2.0',
  array: '0.2.0',
  'string-array': '0.2.0',
  'numeric-scalar': '0.2.0',
  string: '0.2.0',
};

type Encoding = keyof typeof VERSIONS;

/** Writes AnnData's elements, members before their group. Each method returns the element's address. */
export class AnnDataWriter {
  readonly heap: GlobalHeap;
  private readonly sink: Sink;

  constructor(sink: Sink) {
    this.sink = sink;
    this.heap = new GlobalHeap(sink);
  }

  /** The attributes by which AnnData knows how to read an element. */
  async tags(encoding: Encoding): Promise<Record<string, Value>> {
    return {
      'encoding-type': await this.heap.string(encoding),
      'encoding-version': await this.heap.string(VERSIONS[encoding]),
    };
  }

  async numbers(value: Value): Promise<number> {
    return writeDataset(this.sink, value, await this.tags(value.shape.length > 0 ? 'array' : 'numeric-scalar'));
  }

  async string(text: string): Promise<number> {
    return writeDataset(this.sink, await this.heap.string(text), await this.tags('string'));
  }

  async strings(texts: readonly string[]): Promise<number> {
    return writeDataset(this.sink, await this.heap.strings(texts), await this.tags('string-array'));
  }

  async dict(members: Members): Promise<number> {
    return writeGroup(this.sink, members, await this.tags('dict'));
  }

  /** The rows are named "0", "1" and so on. */
  async dataframe(rowCount: number, columns: Members): Promise<number> {
    const rowNames = await this.heap.generate(rowCount, String);
    const _index = await writeDataset(this.sink, rowNames, await this.tags('string-array'));
    const attributes = {
      ...(await this.tags('dataframe')),
      _index: await this.heap.string('_index'),
      'column-order': await this.heap.strings(Object.keys(columns)),
    };
    return writeGroup(this.sink, { _index, ...columns }, attributes);
  }

  /** Writes the root group, with the empty mappings that AnnData itself writes. */
  async finish(members: Members): Promise<number> {
    const empty: Members = {};
    for (const name of ['layers', 'obsp', 'varm', 'varp']) empty[name] = await this.dict({});
    const root = await writeGroup(this.sink, { ...empty, ...members }, await this.tags('anndata'));
    await this.heap.flush();
    return root;
  }
}
