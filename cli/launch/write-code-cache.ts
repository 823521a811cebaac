// The build runs this in place of start.ts, so that the cache holds every function that an analysis calls.
import { writeFileSync } from 'node:fs';
import { CODE_CACHE_PATH, runBundle } from './code-cache.ts';

const script = runBundle();
process.on('exit', () => writeFileSync(CODE_CACHE_PATH, script.createCachedData()));
