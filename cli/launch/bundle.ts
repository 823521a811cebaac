// This is the entry of dist/analyze/bundle.js, which holds `analyze` alone, in one file that can be compiled ahead.
import { isMainThread } from 'node:worker_threads';
import * as analyze from '../commands/analyze.ts';
import { runCommand } from '../run.ts';

// A folder's workers load this same file.
if (isMainThread) void runCommand([{ names: ['analyze'], load: async () => analyze }]);
else void import('../batch/worker-pool.ts');
