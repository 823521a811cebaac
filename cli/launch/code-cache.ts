// Node compiles each function when it is first called, which is a good part of an analysis that lasts a second. So the
// build runs the bundle of `analyze` once, and keeps V8's bytecode beside it.
import { readFileSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { Script } from 'node:vm';
import { crc32 } from 'node:zlib';

const CHECKSUM_BYTES = 4;

/** Gives the path of a bundle's bytecode, which fits only the Node that made it. */
export function codeCachePath(bundlePath: string): string {
  return `${bundlePath}.node-${process.versions.node}-${process.arch}.cache`;
}

/** Compiles a bundle, from its bytecode if there is some that is whole and was made from just this source. */
export function compileBundle(bundlePath: string): Script {
  const source = readFileSync(bundlePath);
  // The bytecode keeps the file's name, so a whole path would show the folder in which it was built.
  const options = { filename: basename(bundlePath), cachedData: soundBytecode(bundlePath, source) };
  return new Script(new TextDecoder().decode(source), options);
}

/** Keeps the bytecode of all that a bundle has run so far. */
export function writeCodeCache(bundlePath: string, script: Script): void {
  const bytecode = script.createCachedData();
  const checksum = Buffer.alloc(CHECKSUM_BYTES);
  checksum.writeUInt32LE(crc32(bytecode, crc32(readFileSync(bundlePath))));
  writeFileSync(codeCachePath(bundlePath), Buffer.concat([bytecode, checksum]));
}

/** V8 checks only lengths, and would run damaged or stale bytecode to a wrong result. */
function soundBytecode(bundlePath: string, source: Buffer): Buffer | undefined {
  try {
    const cache = readFileSync(codeCachePath(bundlePath));
    const bytecode = cache.subarray(0, -CHECKSUM_BYTES);
    return cache.readUInt32LE(bytecode.length) === crc32(bytecode, crc32(source)) ? bytecode : undefined;
  } catch {
    return undefined;
  }
}
