import { createContext } from 'cytotile';
import { runSmallJob } from './small-job.js';

createContext({ backend: 'cpu' })
  .then(runSmallJob)
  .then((cells) => postMessage(cells), reportError);
