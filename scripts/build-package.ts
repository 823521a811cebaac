// Builds dist/: the command, the library and its types, as JavaScript that Node 20 runs.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type BuildOptions, buildSync } from 'esbuild';
import { simulateEdf } from '../shared/simulate/simulate.ts';

const ROOT = join(import.meta.dirname, '..');
// Every run loads these, and one bundled file loads faster than their many.
const BUNDLED_DEPENDENCIES = ['commander', 'fft.js', 'zod'];
// Libraries written as CommonJS still call `require` for Node's own modules.
const BANNER = "import{createRequire as bundleRequire}from'node:module';const require=bundleRequire(import.meta.url);";
// The bundle of `analyze` requires libraries that are modules, which Node 21 and early 22 cannot do.
const LAUNCHER = `#!/usr/bin/env node
if (process.argv[2] === 'analyze' && process.features.require_module) require('./analyze/start.cjs');
else import('./commands.js');
`;

const { dependencies } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')) as {
  dependencies: Record<string, string>;
};

const OPTIONS: BuildOptions = {
  absWorkingDir: ROOT,
  bundle: true,
  platform: 'node',
  target: 'node20',
  external: Object.keys(dependencies).filter((name) => !BUNDLED_DEPENDENCIES.includes(name)),
  minifySyntax: true,
  minifyWhitespace: true,
  logLevel: 'warning',
};

/** Builds `analyze` a second time by itself, as cli/launch/run-bundle.ts runs it. */
function buildAnalyze(): void {
  const outdir = 'dist/analyze';
  buildSync({
    ...OPTIONS,
    format: 'cjs',
    outExtension: { '.js': '.cjs' },
    entryPoints: ['cli/launch/start.ts', 'cli/launch/helper.ts', 'cli/launch/write-code-cache.ts'],
    outdir,
  });
  buildSync({
    ...OPTIONS,
    format: 'cjs',
    entryPoints: ['cli/launch/bundle.ts'],
    outdir,
    banner: { js: `(function (require, startUrl) {'use strict';` },
    footer: { js: '})' },
    define: { 'import.meta.url': 'startUrl' },
    // A script cannot import, so what is loaded late is required.
    supported: { 'dynamic-import': false },
    // Only this library's main entry can be required.
    alias: { '@zip.js/zip.js/lib/zip-core.js': '@zip.js/zip.js' },
  });
}

/** Analyses a simulated day on the user's own Node, which runs npm and will run the command, to keep its bytecode. */
function writeCodeCache(): void {
  const writer = join(ROOT, 'dist/analyze/write-code-cache.cjs');
  const folder = mkdtempSync(join(tmpdir(), 'nightbeat-build-'));
  try {
    writeFileSync(join(folder, 'day.edf'), simulateEdf({ days: 1, ecgRateHz: 128 }));
    // An npm that a script starts runs on the checkout's Node, so no script calls `npm run build`.
    const node = process.env.npm_node_execpath ?? process.execPath;
    execFileSync(node, [writer, 'analyze', join(folder, 'day.edf'), '--json'], { stdio: ['ignore', 'ignore', 'pipe'] });
  } finally {
    rmSync(folder, { recursive: true, force: true });
    rmSync(writer);
  }
}

rmSync(join(ROOT, 'dist'), { recursive: true, force: true });
buildSync({
  ...OPTIONS,
  format: 'esm',
  entryPoints: { commands: 'cli/main.ts', index: 'shared/index.ts' },
  outdir: 'dist',
  // Each command then loads its own code alone.
  splitting: true,
  chunkNames: 'parts/[name]-[hash]',
  banner: { js: BANNER },
});
buildAnalyze();
writeCodeCache();
writeFileSync(join(ROOT, 'dist/nightbeat.cjs'), LAUNCHER, { mode: 0o755 });
// Scripts may name the command by this path, which release 0.1 had.
writeFileSync(join(ROOT, 'dist/nightbeat.js'), "#!/usr/bin/env node\nimport './nightbeat.cjs';\n", { mode: 0o755 });
execFileSync(process.execPath, [join(ROOT, 'node_modules/typescript/bin/tsc'), '-p', 'tsconfig.library.json'], {
  cwd: ROOT,
  stdio: 'inherit',
});
