import { runJob } from './job.js';

console.log(JSON.stringify(await runJob('cpu', (name) => `public/${name}`)));
