import { setUpJobs, showProblem } from './jobs.js';
import { setUpBackend } from './panels/backend.js';
import { setUpChannels } from './panels/channels.js';
import { setUpGallery } from './panels/gallery.js';
import { setUpImageFacts } from './panels/image-facts.js';
import { setUpOpening } from './panels/open.js';
import { setUpOverlayChoice } from './panels/overlay-choice.js';
import { setUpPlot } from './panels/plot.js';
import { setUpReport } from './panels/report.js';
import { setUpSaving } from './panels/save.js';
import { setUpSegmentation } from './panels/segmentation.js';
import { setUpTable } from './panels/table.js';
import { setUpCellLayer } from './view/cell-layer.js';
import { setUpFrames } from './view/frames.js';
import { setUpImageLayer } from './view/image-layer.js';
import { setUpLiveLayer } from './view/live-layer.js';
import { setUpPicking } from './view/picking.js';
import { setUpScale } from './view/scale.js';
import { setUpNavigation } from './view/viewer.js';

const query = new URLSearchParams(location.search);

setUpJobs();
setUpNavigation();
setUpScale();
setUpFrames();
setUpPicking();
setUpChannels();
setUpImageLayer();
setUpOverlayChoice();
setUpCellLayer();
setUpLiveLayer();
setUpImageFacts();
setUpSegmentation();
setUpReport();
setUpTable();
setUpPlot();
setUpGallery();
setUpSaving();
const backend = setUpBackend(query.get('backend') ?? 'auto');
setUpOpening(
  query,
  backend.then(() => undefined),
);
// Shown last, since opening the first sample clears the page of problems.
void backend.then((refusal) => refusal && setTimeout(showProblem, 0, refusal));
