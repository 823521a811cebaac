// This is the entry of the thread that shared/analysis/threads/second-thread.ts starts.
import { parentPort, workerData } from 'node:worker_threads';
import { type HelperJob, help } from '../../shared/analysis/threads/helper.ts';

if (parentPort) void help(workerData as HelperJob, parentPort);
