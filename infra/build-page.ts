import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { brotliCompressSync, constants, gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import { packagePath } from '../shared/core/package-root.ts';

/** Builds portal/ into a folder, each file also compressed, since an HTTP API compresses nothing. */
export function buildPage(folder: string): void {
  const { outputFiles } = buildSync({
    absWorkingDir: packagePath('portal'),
    entryPoints: ['main.tsx', 'styles/all.css', 'icon.svg'],
    entryNames: '[name]-[hash]',
    outdir: folder,
    loader: { '.svg': 'copy' },
    bundle: true,
    format: 'esm',
    target: ['chrome111', 'firefox115', 'safari16.4'],
    minify: true,
    write: false,
    logLevel: 'error',
  });
  const files = new Map(outputFiles.map(({ path, contents }) => [basename(path), contents]));
  const hashedName = (name: string): string | undefined =>
    [...files.keys()].find((built) => built.replace(/-\w+\./, '.') === name);
  const index = readFileSync(packagePath('portal', 'index.html'), 'utf8');
  files.set('index.html', Buffer.from(index.replace(/(?<=\/assets\/)[\w.]+/g, (name) => hashedName(name) ?? name)));
  mkdirSync(folder, { recursive: true });
  for (const [name, bytes] of files) {
    writeFileSync(join(folder, name), bytes);
    writeFileSync(join(folder, `${name}.gz`), gzipSync(bytes, { level: 9 }));
    writeFileSync(
      join(folder, `${name}.br`),
      brotliCompressSync(bytes, { params: { [constants.BROTLI_PARAM_QUALITY]: 9 } }),
    );
  }
}
