// Loaded before the command: ends the thread that is given the third task, and says so.
import { Worker } from 'node:worker_threads';

const { postMessage } = Worker.prototype;
let tasks = 0;
Worker.prototype.postMessage = function (message) {
  if (message.task && ++tasks === 3) return void this.terminate().then(() => console.log('killed'));
  postMessage.call(this, message);
};
