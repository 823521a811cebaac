import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../shared/core/errors.ts';
import { readAnnotations } from '../../shared/formats/annotations.ts';
import { openFiles } from '../../shared/formats/open.ts';
import { createSampleReader, readBeats } from '../../shared/formats/samples.ts';
import { readTable } from '../../shared/formats/text/table.ts';
import { memoryStore } from '../support/memory-store.ts';
import { annotationSignal, clockAfter, edf, ishne, signal, wfdbAnnotations, wfdbSamples } from './builders.ts';
import { deflate64Zip, flac, viatomRing, viatomRingS, workbook, workbookParts } from './devices/builders.ts';
import { int16, open, range, table, zipOf } from './support.ts';

const RUNS = { seed: 20_240_301, numRuns: 100 * Number(process.env.FUZZ_EFFORT ?? 1) };

const WFDB = {
  'r.hea': 'r 2 100 20 22:10:00 01/03/2024\nr.dat 212x2:1+3 200(5)/mV 12 0 0 0 0 II\nr.dat 212 1 12 0 0 0 0 SpO2\n',
  'r.dat': wfdbSamples(212, range(62)),
};
const EDF_PLUS = [
  signal('ECG', range(12), { width: 4 }),
  annotationSignal(['+0\x14\x14\0', '+1\x14\x14\0+1\x152\x14Apnea\x14\0', '+5\x14\x14\0'], 12),
];
const O2RING = table(
  'Time,Oxygen Level,Pulse Rate',
  12,
  (row) => `${clockAfter(55 + row).time} ${clockAfter(55 + row).day}/06/2026,97,58`,
);
const SHEET_ROWS = [['Time', 'SpO2'], ...range(5).map((row) => [{ days: 45_000 + row / 86_400 }, 97])];
// The first file of each is the one that is damaged.
const SAMPLES = {
  'EDF+D': { a: edf(EDF_PLUS, { reserved: 'EDF+D' }) },
  BDF: { a: edf(EDF_PLUS.slice(0, 1), { isBdf: true }) },
  'a WFDB header': WFDB,
  'a WFDB signal file': { 'r.dat': WFDB['r.dat'], 'r.hea': WFDB['r.hea'] },
  'a list of segments': { 'm.hea': 'm/3 2 100 50\nr 20\n~ 10\nr 20\n', ...WFDB },
  'WFDB annotations': {
    'r.atr': wfdbAnnotations([[0, 22, '## time resolution: 250'], [200], [400, 28, '(N'], [450], [700], [9000]]),
    'r.hea': WFDB['r.hea'],
  },
  ISHNE: { a: ishne(int16(range(40)), { leadCodes: [5, 6] }) },
  'ISHNE annotations': { a: ishne(int16([0, 0, 78, 150, 78, 150, 78, 150]), { magic: 'ANN  1.0' }) },
  oximetry: { a: O2RING },
  'UTF-16': { a: Buffer.from(`\ufeff${O2RING}`, 'utf16le') },
  'a Polar ECG': {
    a: table('Phone timestamp;timestamp [ms];ecg [uV]', 12, (row) => `${clockAfter(row / 125).iso};${8 * row};-${row}`),
  },
  'an Apple ECG': { a: table('Name,X\nSample Rate,512 hertz\nUnit,µV', 12, (row) => `-${row},596`) },
  'a Viatom ECG': { a: `F-0-01,125,II,405,${range(20)}` },
  'stamped RR': { a: table('Phone timestamp;RR-interval [ms]', 12, (row) => `${clockAfter(row).iso};1000`) },
  'bare RR': { a: table('', 30, (row) => 800 + (row % 7)) },
  'a Polar .hrm': { a: table('[Params]\nDate=20080125\nStartTime=08:57:29.0\nInterval=238\n[HRData]', 9, () => 800) },
  'beat times': { a: table('beat_time_s', 20, (row) => row + 0.5) },
  'facts above a table': {
    a: table('Signal Type: SPO2_Type\nStart Time: 3/14/2025 10:30:00 PM\nSample Rate: 4\nUnit: %', 12, () => 97),
  },
  'JSON above a table': {
    a: table(
      '# OpenSignals Text File Format\n# {"a":{"sensor":["ECG"],"column":["nSeq","A1"],"sampling rate":100}}',
      12,
      (row) => `${row}\t5${row}`,
    ),
  },
  'packets of intervals': { a: table('time,rr', 12, (row) => `${2 * row + 0.5},"990,1010"`) },
  'offsets from a start': { a: table('1741991400.0, IBI', 12, (row) => `${row + 100.5},1.0`) },
  'labelled beats': { a: table('', 30, (row) => `${row}.5 ${'NNVX'[row % 4]}`) },
  'the newest row first': { a: table('time_s,spo2', 12, (row) => `${20 - row},97`) },
  "an O2Ring's own file": { a: viatomRing(range(20).map(() => [97, 60])) },
  "an O2Ring S's own file": { a: viatomRingS(range(20).map(() => [97, 60])) },
  FLAC: { 'f.dat': flac([range(40), range(40)]), 'f.hea': 'f 2 100 40\nf.dat 516\nf.dat 516\n' },
  'a workbook': { a: await workbook({ Night: SHEET_ROWS }) },
  Deflate64: { a: deflate64Zip('time_s,spo2\n0,97\n1,96\n2,95\n', ',\n', 300) },
  gzip: { a: gzipSync(O2RING) },
  'a deflated zip': { a: await zipOf(WFDB) },
  'a stored zip': { a: await zipOf(WFDB, false) },
};
const byte = fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('0019-.,;:/e" \n\0')));
const damage = fc.record({
  keptShare: fc.option(fc.double({ min: 0, max: 1, noNaN: true }), { freq: 2 }),
  changes: fc.array(fc.tuple(fc.noBias(fc.nat(9999)), byte, fc.integer({ min: 1, max: 4 })), { maxLength: 5 }),
});

function damaged(content, { keptShare, changes }) {
  const bytes = Buffer.from(content);
  for (const [at, value, length] of changes)
    bytes.fill(value, at % bytes.length, Math.min(bytes.length, (at % bytes.length) + length));
  return bytes.subarray(0, Math.floor((keptShare ?? 1) * bytes.length));
}

const typedErrorsOnly = (error) => void expect(error).toBeInstanceOf(InputError);

/** Whatever opens must be sound: plain JSON, with samples that can all be read. */
async function readAll(store, inputs) {
  const { recordings } = await openFiles(inputs, store);
  expect(
    JSON.stringify(recordings, (_, value) =>
      typeof value === 'number' && !Number.isFinite(value) ? 'NOT FINITE' : value,
    ),
  ).not.toMatch(/NOT FINITE/);
  for (const channel of recordings.flatMap(({ channels }) => channels)) {
    const read =
      channel.kind === 'beats'
        ? readBeats(store, channel)
        : createSampleReader(store).read(channel, Math.max(0, channel.sampleCount - 5000), 5000);
    await expect(read).resolves.toBeDefined();
  }
}

describe('truncated or altered bytes give a result or a typed error', () => {
  it.each(Object.entries(SAMPLES))('in %s', async (_, files) => {
    const [name] = Object.keys(files);
    const whole = memoryStore(files);
    await readAll(whole.store, whole.inputs.slice(0, 1));
    await fc.assert(
      fc.asyncProperty(damage, async (harm) => {
        const { store, inputs } = memoryStore({ ...files, [name]: damaged(files[name], harm) });
        await readAll(store, inputs.slice(0, 1)).catch(typedErrorsOnly);
        await readAnnotations(inputs[0], store).catch(typedErrorsOnly);
      }),
      RUNS,
    );
  });

  it('in the XML of a workbook, which its checksums do not guard', () =>
    fc.assert(
      fc.asyncProperty(
        fc.constantFrom(...Object.keys(workbookParts({ Night: SHEET_ROWS }))),
        damage,
        async (name, harm) => {
          const parts = workbookParts({ Night: SHEET_ROWS });
          const { store, inputs } = memoryStore({
            a: await zipOf({ ...parts, [name]: damaged(parts[name], harm) }, false),
          });
          await readAll(store, inputs).catch(typedErrorsOnly);
        },
      ),
      RUNS,
    ));

  it('and never other samples, in FLAC', () =>
    fc.assert(
      fc.asyncProperty(damage, async (harm) => {
        const files = { ...SAMPLES.FLAC, 'f.dat': damaged(SAMPLES.FLAC['f.dat'], harm) };
        const found = await open(files).catch(typedErrorsOnly);
        if (found) expect(await found.samples()).toEqual(await (await open(SAMPLES.FLAC)).samples());
      }),
      RUNS,
    ));

  it('in a small table', () =>
    fc.assert(
      fc.asyncProperty(damage, (harm) =>
        Promise.resolve()
          .then(() => void readTable(damaged('a;b\n"1";"x y"\n2;\n', harm), 'a'))
          .catch(typedErrorsOnly),
      ),
      RUNS,
    ));

  it('and never other samples, in a zip', () =>
    fc.assert(
      fc.asyncProperty(fc.constantFrom('a deflated zip', 'a stored zip'), damage, async (kind, harm) => {
        const found = await open({ a: damaged(SAMPLES[kind].a, harm) }).catch(typedErrorsOnly);
        if (found) expect(await found.samples()).toEqual(await (await open(WFDB)).samples());
      }),
      RUNS,
    ));
});
