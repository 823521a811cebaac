import fc from 'fast-check';
import { expect, it } from 'vitest';
import { seededRandom } from '../../../shared/core/random.ts';
import { ENCODINGS } from '../../../shared/formats/stored/encodings.ts';
import { scaleWords } from '../../../shared/formats/stored/scale-words.ts';

const byFormula = (stored, { gain, offset, invalid }) =>
  Float32Array.from(stored, (value) => (value === invalid ? NaN : value * gain + offset));
const firstDifference = (one, other) => one.findIndex((value, index) => !Object.is(value, other[index]));

it('scales any runs as the plain formula does, and writes nothing beside them', () => {
  const scaling = fc.record({
    gain: fc.double({ min: -1000, max: 1000, noNaN: true }),
    offset: fc.double({ min: -1e5, max: 1e5, noNaN: true }),
    invalid: fc.constantFrom(NaN, -32_768, -128, 0, 32_767),
  });
  const count = fc.oneof(fc.constantFrom(0, 1, 3, 16_383, 16_384, 16_385, 32_769), fc.nat(50_000));
  const length = fc.constantFrom(16, 17, 125, 360, 16_384, 16_385, 40_000);
  const skipped = fc.constantFrom(0, 1, 57, 1000);
  fc.assert(
    fc.property(scaling, count, length, skipped, fc.nat(), (scaling, count, length, skipped, begun) => {
      const random = seededRandom(count);
      const before = begun % length;
      const wordOf = (sample) => sample + skipped * Math.floor((before + sample) / length);
      const stored = new Int16Array(count).map((_, index) =>
        index % 7 === 0 ? scaling.invalid : random.below(2 ** 16),
      );
      const words = new Int16Array(count && wordOf(count - 1) + 1).fill(99);
      stored.forEach((value, sample) => (words[wordOf(sample)] = value));
      const target = new Float32Array(count + 6).fill(7);
      const expected = target.slice();
      expected.set(byFormula(stored, scaling), 2);
      scaleWords(
        target.subarray(2, 2 + count),
        new Uint8Array(words.buffer),
        { firstLength: length - before, length, skipped },
        scaling,
      );
      expect(firstDifference(target, expected)).toBe(-1);
    }),
    { seed: 1, numRuns: 100 },
  );
});

it.each([NaN, -32_768])('gives every 16-bit value alike by kernel, table and formula, with %d invalid', (invalid) => {
  const scaling = { gain: 0.1526, offset: -3.7, invalid };
  const stored = new Int16Array(2 ** 16).map((_, index) => index);
  const expected = byFormula(stored, scaling);
  expect(expected.filter(Number.isNaN)).toHaveLength(Number.isNaN(invalid) ? 0 : 1);
  const bytes = new Uint8Array(stored.buffer);
  const [byKernel, byTable] = [new Float32Array(stored.length), new Float32Array(stored.length)];
  scaleWords(byKernel, bytes, { firstLength: 64, length: 64, skipped: 0 }, scaling);
  ENCODINGS.int16.decoder(bytes, scaling, byTable)(0, 1, stored.length, 0, 1);
  expect([firstDifference(byKernel, expected), firstDifference(byTable, expected)]).toEqual([-1, -1]);
});
