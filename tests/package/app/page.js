import { runJob } from './job.js';

const fetchFile = async (name) => new File([await (await fetch(`/${name}`)).blob()], name);
globalThis.results = Promise.all(['cpu', 'gpu'].map((backend) => runJob(backend, fetchFile)));
