import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, describe, expect, it } from 'vitest';
import { codeCachePath, compileBundle, writeCodeCache } from '../../cli/launch/code-cache.ts';
import { scratchFolder } from '../support/cli.ts';

const bundle = join(scratchFolder(), 'bundle.js');
const cache = codeCachePath(bundle);

// V8 says whether it refused bytecode only if it was given some.
function run() {
  const script = compileBundle(bundle);
  return { value: script.runInThisContext(), isCached: script.cachedDataRejected === false };
}

describe("a bundle's bytecode", () => {
  beforeEach(() => {
    writeFileSync(bundle, "'µ positive'");
    writeCodeCache(bundle, compileBundle(bundle));
  });

  it('is used when it is whole', () => {
    expect(run()).toEqual({ value: 'µ positive', isCached: true });
  });

  it('is passed over when any one of its bytes has changed', () => {
    const whole = readFileSync(cache);
    for (const [index, byte] of whole.entries()) {
      writeFileSync(cache, whole.with(index, byte ^ 4));
      expect(run()).toEqual({ value: 'µ positive', isCached: false });
    }
  });

  it.each([
    ['absent', () => rmSync(cache)],
    ['empty', () => writeFileSync(cache, '')],
  ])('is done without when it is %s', (_, spoil) => {
    spoil();
    expect(run()).toEqual({ value: 'µ positive', isCached: false });
  });

  it('is passed over for another source of the same length', () => {
    writeFileSync(bundle, "'µ negative'");
    expect(run()).toEqual({ value: 'µ negative', isCached: false });
  });
});
