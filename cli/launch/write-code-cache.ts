// The build runs this in place of start.ts, so that the cache holds every function that an analysis calls.
import { writeCodeCache } from './code-cache.ts';
import { BUNDLE_PATH, runBundle } from './run-bundle.ts';

// The launcher does not use the bundle on any other Node.
if (process.features.require_module) {
  const script = runBundle();
  process.on('exit', () => writeCodeCache(BUNDLE_PATH, script));
}
