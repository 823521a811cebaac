// Node compiles each function when it is first called, which is a good part of an analysis that lasts a second. So the
// build runs the bundle of `analyze` once, and keeps V8's bytecode beside it.
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { Script } from 'node:vm';

const BUNDLE_PATH = fileURLToPath(new URL('bundle.js', import.meta.url));
/** Bytecode fits only the Node that made it. Any other compiles the bundle as usual. */
export const CODE_CACHE_PATH = `${BUNDLE_PATH}.node-${process.versions.node}-${process.arch}.cache`;

/** Runs the bundle, from its bytecode if there is some for this Node, and gives the compiled script. */
export function runBundle(): Script {
  const script = new Script(new TextDecoder().decode(readFileSync(BUNDLE_PATH)), {
    filename: BUNDLE_PATH,
    cachedData: existsSync(CODE_CACHE_PATH) ? readFileSync(CODE_CACHE_PATH) : undefined,
  });
  const run = script.runInThisContext() as (require: NodeJS.Require, startUrl: string) => void;
  run(createRequire(import.meta.url), import.meta.url);
  return script;
}
