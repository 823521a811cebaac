import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readAnnotations } from '../../shared/formats/annotations.ts';
import { memoryStore } from '../support/memory-store.ts';
import { edf, ishne, signal, WFDB_BITS, wfdbAnnotations, wfdbSamples } from './builders.ts';
import { int16, open, openText, range, table } from './support.ts';

const RUNS = { seed: 20_240_301, numRuns: 100 * Number(process.env.FUZZ_EFFORT ?? 1) };
const valuesOf = (bits, count, seed) =>
  range(count).map((index) => (((index + 1) * (seed + 1) * 7919) % (2 ** bits - 1)) - 2 ** (bits - 1) + 1);
const window = fc.record({ first: fc.integer({ min: -5, max: 80 }), count: fc.nat(200) });
const excerpt = (values, { first, count }) => range(count).map((index) => Math.fround(values[first + index] ?? NaN));
const widths = fc.array(fc.integer({ min: 1, max: 24 }), { minLength: 1, maxLength: 4 });

describe('what is written is read back, from any place', () => {
  it('in EDF and BDF', () =>
    fc.assert(
      fc.asyncProperty(
        widths,
        fc.integer({ min: 1, max: 9 }),
        fc.boolean(),
        window,
        async (perRecord, records, isBdf, span) => {
          const signals = perRecord.map((width, seed) =>
            signal('ECG', valuesOf(isBdf ? 24 : 16, width * records, seed), { width }),
          );
          const found = await open({ a: edf(signals, { isBdf }) });
          for (const [index, { samples }] of signals.entries())
            expect(await found.samples(index, span.first, span.count)).toEqual(excerpt(samples, span));
        },
      ),
      RUNS,
    ));

  it('in every WFDB format', () =>
    fc.assert(
      fc.asyncProperty(
        fc.constantFrom(...Object.keys(WFDB_BITS)),
        widths,
        fc.integer({ min: 1, max: 9 }),
        fc.nat(5),
        window,
        async (format, perFrame, frames, offset, span) => {
          const signals = perFrame.map((width, seed) => valuesOf(WFDB_BITS[format], width * frames, seed));
          const stream = range(frames).flatMap((frame) =>
            signals.flatMap((values, index) => values.slice(frame * perFrame[index], (frame + 1) * perFrame[index])),
          );
          const header = table(
            `r ${signals.length} 100 ${frames}`,
            signals.length,
            (index) => `r.dat ${format}x${perFrame[index]}+${offset} 1`,
          );
          const found = await open({
            'r.hea': header,
            'r.dat': Buffer.concat([Buffer.alloc(offset), wfdbSamples(format, stream)]),
          });
          for (const [index, values] of signals.entries())
            expect(await found.samples(index, span.first, span.count)).toEqual(excerpt(values, span));
        },
      ),
      RUNS,
    ));

  it('in a long read of 16 bits, which looks its values up', async () => {
    const values = range(65_536).map((code) => code - 32_768);
    const samples = await (
      await open({
        'r.hea': 'r 1 100 65536\nr.dat 16+1 4(8)\n',
        'r.dat': Buffer.concat([Buffer.alloc(1), int16(values)]),
      })
    ).samples();
    expect([samples[0], samples.findLastIndex((value, code) => value !== (values[code] - 8) / 4)]).toEqual([NaN, 0]);
  });

  it('in ISHNE', () =>
    fc.assert(
      fc.asyncProperty(
        fc.integer({ min: 1, max: 12 }),
        fc.integer({ min: 1, max: 99 }),
        window,
        async (leads, count, span) => {
          const values = valuesOf(16, leads * count, leads);
          const found = await open({ a: ishne(int16(values), { leadCodes: range(leads) }) });
          const last = values.filter((_, index) => index % leads === leads - 1).map((value) => value * 0.0025);
          expect(await found.samples(leads - 1, span.first, span.count)).toEqual(excerpt(last, span));
        },
      ),
      RUNS,
    ));

  it('in WFDB annotations', () =>
    fc.assert(
      fc.asyncProperty(
        fc.array(fc.tuple(fc.integer({ min: 1, max: 2 ** 22 }), fc.stringMatching(/^[a-z(]{0,9}$/)), { minLength: 1 }),
        async (steps) => {
          let tick = 0;
          const marks = steps.map(([step, text]) => [(tick += step), 5, text]);
          const { store, inputs } = memoryStore({ 'r.atr': wfdbAnnotations(marks), 'r.hea': 'r 0 1\n' });
          expect(await readAnnotations(inputs[0], store)).toEqual(
            marks.map(([onsetSeconds, , text]) => ({ onsetSeconds, durationSeconds: null, symbol: 'V', text })),
          );
        },
      ),
      RUNS,
    ));

  it('in text of any dialect', () => {
    const dialect = fc.constantFrom(
      [',', '.'],
      [';', ','],
      [';', '.'],
      ['\t', ','],
      ['\t', '.'],
      ['|', '.'],
      [' ', '.'],
      [' ', ','],
    );
    const values = fc.array(fc.integer({ min: -99_999, max: 99_999 }), { minLength: 30, maxLength: 80 });
    const form = fc.record({
      lineEnd: fc.constantFrom('\n', '\r\n', '\r'),
      encoding: fc.constantFrom('utf8', 'utf16le'),
      rateHz: fc.constantFrom(100, 128, 250, 360),
      isFixed: fc.boolean(),
    });
    return fc.assert(
      fc.asyncProperty(
        dialect,
        values,
        form,
        async ([delimiter, mark], hundredths, { lineEnd, encoding, rateHz, isFixed }) => {
          const cell = (value) => (isFixed ? value.toFixed(6) : String(value)).replace('.', mark);
          const text = table(
            `time_s${delimiter}ecg`,
            hundredths.length,
            (row) => cell(row / rateHz) + delimiter + cell(hundredths[row] / 100),
          );
          const found = await openText(Buffer.from(text.replaceAll('\n', lineEnd), encoding));
          expect([found.channels[0].sampleRateHz, await found.samples()]).toEqual([
            rateHz,
            hundredths.map((value) => Math.fround(value / 100)),
          ]);
        },
      ),
      RUNS,
    );
  });

  it('in RR lists', () =>
    fc.assert(
      fc.asyncProperty(
        fc.array(fc.integer({ min: 450, max: 1500 }), { minLength: 1, maxLength: 50 }),
        fc.constantFrom(1, 1000),
        async (intervals, divisor) => {
          const beats = await (
            await openText(table('RR', intervals.length, (row) => intervals[row] / divisor))
          ).beats();
          expect(beats.slice(1).map((seconds, beat) => Math.round(1000 * (seconds - beats[beat])))).toEqual(intervals);
        },
      ),
      RUNS,
    ));
});
