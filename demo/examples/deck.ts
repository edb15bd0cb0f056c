import { Deck, OrthographicView } from '@deck.gl/core';
import { MultiscaleImageLayer } from '@vivjs/layers';
import { loadOmeTiff } from '@vivjs/loaders';
import { createContext, renderLabels } from 'cytotile';
import { SourceLayer, vivSource, type TileRenderer } from 'cytotile/deck';
import { MemorySink, writeOmeTiff } from 'cytotile/io';
import { polygonSource, syntheticSlide } from 'cytotile/slide';

// A made-up OME-TIFF stands in for your file or URL.
const slide = syntheticSlide({ width: 2048, height: 1536, modality: 'fluorescence', filled: true });
const file = new MemorySink();
await writeOmeTiff(file, slide, { pyramid: true, compression: 'none' });
const { data: loader } = await loadOmeTiff(new File([file.blob()], 'slide.ome.tif'));

const ctx = await createContext();
const nuclei = polygonSource(ctx, await slide.polygons(), vivSource(loader));
const render: TileRenderer = (ctx, tile) => renderLabels(ctx, tile, { color: [1, 1, 0], opacity: 0, outline: 1 });
const show = ({ label }: { label?: number }): void => {
  document.getElementsByTagName('output')[0].value = label ? `Nucleus ${label}` : 'No nucleus here.';
};

const channels = {
  selections: [0, 1, 2].map((c) => ({ c, z: 0, t: 0 })),
  contrastLimits: [0, 1, 2].map((): [number, number] => [0, 16000]),
  channelsVisible: [true, true, true],
};
new Deck({
  parent: document.querySelector<HTMLDivElement>('#viewer'),
  views: new OrthographicView({ controller: true }),
  initialViewState: { target: [1024, 768, 0], zoom: 0.5 },
  layers: [
    new MultiscaleImageLayer({ id: 'image', loader, dtype: 'Uint16', ...channels }),
    new SourceLayer({ id: 'nuclei', ctx, source: nuclei, render, halo: 1, pickable: true, onClick: show }),
  ],
});
