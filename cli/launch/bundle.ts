// This is the entry of dist/analyze/bundle.js, which holds `analyze` alone, in one file that can be compiled ahead.
import { isMainThread } from 'node:worker_threads';
import { register } from '../commands/analyze.ts';
import { runCommand } from '../run.ts';

if (isMainThread) {
  const helperUrl = new URL('helper.cjs', import.meta.url);
  void runCommand([
    { names: ['analyze'], load: async () => ({ register: (program) => register(program, helperUrl) }) },
  ]);
} else {
  // A folder's workers load this same file.
  void import('../batch/worker-pool.ts');
}
