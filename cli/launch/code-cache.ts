// Node compiles each function when it is first called, which is a good part of an analysis that lasts a second. So the
// build runs the bundle of `analyze` once, and keeps V8's bytecode beside it.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Script } from 'node:vm';

// This file is built as CommonJS, which Node starts sooner than a module.
const BUNDLE_PATH = join(__dirname, 'bundle.js');
/** Bytecode fits only the Node that made it. Any other compiles the bundle as usual. */
export const CODE_CACHE_PATH = `${BUNDLE_PATH}.node-${process.versions.node}-${process.arch}.cache`;

/** Runs the bundle, from its bytecode if there is some for this Node, and gives the compiled script. */
export function runBundle(): Script {
  const script = new Script(new TextDecoder().decode(readFileSync(BUNDLE_PATH)), {
    filename: BUNDLE_PATH,
    cachedData: existsSync(CODE_CACHE_PATH) ? readFileSync(CODE_CACHE_PATH) : undefined,
  });
  const run = script.runInThisContext() as (require: NodeJS.Require, startUrl: string) => void;
  run(require, pathToFileURL(__filename).href);
  return script;
}
