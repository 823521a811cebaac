// This file is built as CommonJS, which Node starts sooner than a module.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Script } from 'node:vm';
import { compileBundle } from './code-cache.ts';

export const BUNDLE_PATH = join(__dirname, 'bundle.js');

/** Runs the bundle of `analyze`, and gives its compiled script. */
export function runBundle(): Script {
  const script = compileBundle(BUNDLE_PATH);
  const run = script.runInThisContext() as (require: NodeJS.Require, startUrl: string) => void;
  run(require, pathToFileURL(__filename).href);
  return script;
}
