import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { openFiles } from '../../shared/formats/open.ts';
import { memoryStore } from '../support/memory-store.ts';
import { edf, signal } from './builders.ts';
import { int16, open, patched, range, refusal, table, zipOf } from './support.ts';

const EDF = edf([signal('ECG', range(100), { width: 10 })]);
const WFDB = { 'r.hea': 'r 1 100 100\nr.dat 16 1 12 0 0 0 0 II\n', 'r.dat': int16(range(100)) };
const CSV = table('time_s,ECG', 100, (row) => `${row / 100},${row}`);
const openZip = async (files, compress = true) => open({ 'study.zip': await zipOf(files, compress) });
const CENTRAL_HEADER = Buffer.from('504b0102', 'hex');

describe('gzip and zip', () => {
  it.each(Object.entries({ edf: { night: EDF }, wfdb: WFDB, text: { 'night.edf': CSV } }))(
    'hold %s under any name',
    async (_, files) => {
      const gzipped = Object.fromEntries(
        Object.entries(files).map(([name, content]) => [`${name}.gz`, gzipSync(content)]),
      );
      const inFolder = Object.fromEntries(
        Object.entries(files).map(([name, content]) => [`Card/${name.toUpperCase()}`, content]),
      );
      const all = [
        open(files),
        open(gzipped),
        openZip(files),
        openZip(files, false),
        openZip(gzipped),
        openZip(inFolder),
        open({ upload: gzipSync(await zipOf(files)) }),
      ];
      for (const found of await Promise.all(all))
        expect([found.recordings.length, await found.samples()]).toEqual([1, range(100)]);
    },
  );

  it('have a stored member read in place', async () => {
    const { store, inputs } = memoryStore({ 'study.zip': await zipOf(WFDB, false) });
    const readOnly = { ...store, create: () => Promise.reject(new Error('A working file was made.')) };
    expect((await openFiles(inputs, readOnly)).recordings[0].durationSeconds).toBe(1);
  });

  it("pass over a system's clutter, and warn of other files that are no recordings", async () => {
    const scoring = table('start_s,apnea', 9, (row) => `${(row * 7) % 5},0`);
    const found = await openZip({
      'a.edf': EDF,
      '__MACOSX/._a.edf': 'x',
      '._a.edf': 'x',
      'Thumbs.db': 'x',
      'notes.pdf': '%PDF-1.4',
      'scoring.csv': scoring,
    });
    expect(found.recordings).toHaveLength(1);
    expect(found.opened.warnings).toEqual([
      expect.stringMatching(/^Left out notes.pdf: It is a PDF/),
      expect.stringMatching(/^Left out scoring.csv/),
    ]);
  });

  it('do not excuse a damaged recording, nor a stray file that the user named', async () => {
    expect(await refusal(openZip({ 'a.edf': EDF.subarray(0, 300), 'b.csv': CSV }))).toMatch(/^damaged: a.edf/);
    expect(await refusal(open({ 'a.edf': EDF, 'notes.pdf': '%PDF-1.4' }))).toMatch(/notes.pdf: It is a PDF/);
  });

  it('hand over study.json, which can settle how the rest is read', async () => {
    const { store, inputs } = memoryStore({
      'study.zip': await zipOf({ 'ecg.txt': table('', 50, () => -1), 'in/Study.json': '\ufeff{"sampleRateHz":100}' }),
    });
    const { recordings, studyJson } = await openFiles(inputs, store, (json) => JSON.parse(json ?? ''));
    expect([recordings[0].durationSeconds, studyJson]).toEqual([0.5, '{"sampleRateHz":100}']);
  });

  it("never make a path of a member's name, nor of a name in a header", async () => {
    const zip = await zipOf({ 'aa/bb/r.hea': WFDB['r.hea'], 'aa/bb/r.dat': WFDB['r.dat'] });
    const climbing = Buffer.from(zip.toString('latin1').replaceAll('aa/bb/', '../../'), 'latin1');
    expect(await open({ 'study.zip': climbing })).toMatchObject({ fileName: 'r.hea', durationSeconds: 1 });
    expect(
      await refusal(open({ 'study.zip': await zipOf({ 'r.hea': WFDB['r.hea'] }), 'r.dat': WFDB['r.dat'] })),
    ).toMatch(/needs r.dat/);
  });

  it('are refused when cut short or altered', async () => {
    const [zip, stored] = [await zipOf({ 'a.edf': EDF }), await zipOf({ 'a.edf': EDF }, false)];
    expect(await refusal(open({ 'study.zip': zip.subarray(0, -30) }))).toMatch(/study.zip: The zip is cut short/);
    expect(await refusal(open({ 'study.zip': patched(stored, 600, 'x') }))).toMatch(
      /a.edf: It does not match the size and checksum/,
    );
    expect(await refusal(open({ 'a.gz': gzipSync(CSV).subarray(0, -20) }))).toMatch(
      /a.gz: The compressed data is cut short/,
    );
  });

  it('say what to do with a password, a document, a zip in a zip, or nothing', async () => {
    const zip = await zipOf({ 'a.edf': EDF });
    expect(await refusal(open({ 'a.zip': patched(zip, zip.indexOf(CENTRAL_HEADER) + 8, '\x01') }))).toMatch(/password/);
    expect(await refusal(openZip({ 'content.xml': '<x/>' }))).toMatch(/Save the data as XLSX or CSV/);
    expect(await refusal(openZip({ 'inner.zip': zip }))).toMatch(/another zip/);
    expect(await refusal(openZip({}))).toMatch(/no recording in study.zip/);
  });

  it("let a store's failure through, since that may pass", async () => {
    const { store, inputs } = memoryStore({ 'study.zip': await zipOf({ 'a.edf': EDF }) });
    const source = await store.open('study.zip');
    let failures = 0;
    for (let failAt = 0, reads = 1; failAt < reads; failAt++) {
      reads = 0;
      const read = (offset, length) =>
        reads++ === failAt ? Promise.reject(new Error('Slow down')) : source.read(offset, length);
      const flaky = {
        ...store,
        open: async (id) => (id === 'study.zip' ? { sizeBytes: source.sizeBytes, read } : store.open(id)),
      };
      const outcome = await openFiles(inputs, flaky).then(
        () => 'read',
        (error) => error.message,
      );
      if (outcome === 'read') break;
      expect(outcome).toBe('Slow down');
      [failures, reads] = [failures + 1, Infinity];
    }
    expect(failures).toBeGreaterThan(4);
  });
});
