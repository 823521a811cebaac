// The built command starts `analyze` here.
import { runBundle } from './code-cache.ts';

runBundle();
