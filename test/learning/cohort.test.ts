import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { encodeEdfParts } from '../../shared/formats/edf-writer.ts';
import { loadCohort } from '../../shared/learning/cohort.ts';
import { apneaLabels, stageLabels } from '../../shared/learning/labels.ts';
import { readManifest } from '../../shared/learning/manifest.ts';
import { scratchFolder } from '../support/cli.ts';
import { prepare, writeCohort } from './support.ts';

const scratch = scratchFolder();
let folders = 0;
const cohortOf = (files) => writeCohort(join(scratch, String(folders++)), files);

const BEATS = ['beat_time_s', ...Array.from({ length: 200 }, (_, beat) => (0.9 * (beat + 1)).toFixed(1))].join('\n');

/** A three-minute night with these scoring files. */
async function load(scoring: object, { recording = {} as object, apneaScored = '', ahi = '' } = {}) {
  const signals = Object.keys(recording).length > 0 ? recording : { 'n.csv': BEATS };
  const row = [Object.keys(signals)[0], 'p', Object.keys(scoring).join('|'), apneaScored, ahi];
  const manifest = `files,person,scoring,apnea_scored,ahi\n${row.join(',')}`;
  const { nights, warnings } = await loadCohort(cohortOf({ ...signals, ...scoring, 'manifest.csv': manifest }));
  return { night: nights[0], warnings, apnea: apneaLabels(nights[0], 30), stages: stageLabels(nights[0]) };
}

const STAGES = ['wake', 'light', 'light', 'deep', 'rem', 'rem'];
const APNEA = [false, true, false, false, true, false];
const NOTES: [number, number, string][] = [
  [0, 30, 'Sleep stage W'],
  [30, 60, 'Sleep stage 2'],
  [35, 15, 'Obstructive Apnea'],
  [90, 30, 'Sleep stage N3'],
  [120, 60, 'Sleep stage R'],
  [125, 20, 'Hypopnea'],
  [150, 5, 'Arousal after hypopnea'],
];

function edf(notes: typeof NOTES, lateSeconds = 0, hasSignal = true) {
  const layout = {
    startClockSeconds: 1_700_000_000 + lateSeconds,
    recordSeconds: 180,
    signals: hasSignal ? [{ label: 'SpO2', unit: '%', sampleRateHz: 1, physicalMin: 0, physicalMax: 100 }] : [],
    annotations: notes.map(([start, durationSeconds, text]) => ({
      onsetSeconds: start - lateSeconds,
      durationSeconds,
      text,
    })),
  };
  return Buffer.concat([...encodeEdfParts(layout, 1, () => (hasSignal ? [new Float32Array(180).fill(96)] : []))]);
}

/** One mark each 30 s, at the 1 Hz of `WFDB_HEADER`. */
function wfdb(marks: [code: number, note?: string][]) {
  const word = (code: number, value: number) => Buffer.from(Uint16Array.of((code << 10) | value).buffer);
  const parts = marks.flatMap(([code, note], epoch) => [
    word(code, epoch === 0 ? 0 : 30),
    ...(note ? [word(63, note.length), Buffer.from(note.length % 2 ? `${note}\0` : note)] : []),
  ]);
  return Buffer.concat([...parts, word(0, 0)]);
}
const WFDB_HEADER = { 'n.csv': BEATS, 's.hea': 's 0 1 180\n' };

const xmlEvents = (tag: string, notes: typeof NOTES) =>
  `<ScoredEvents>${notes.map(([start, duration, text]) => `<ScoredEvent><${tag}>${text}</${tag}><Start>${start}</Start><Duration>${duration}</Duration></ScoredEvent>`).join('')}</ScoredEvents>`;
const NSRR = `<?xml version="1.0"?><PSGAnnotation>${xmlEvents(
  'EventConcept',
  NOTES.map(([start, duration, text]) => [start, duration, `${text}|x`]),
)}</PSGAnnotation>`;
const PROFUSION = `<CMPStudyConfig><EpochLength>30</EpochLength>${xmlEvents('Name', [NOTES[2], NOTES[5]])}<SleepStages>${[0, 2, 1, 4, 5, 5].map((stage) => `<SleepStage>${stage}</SleepStage>`).join('')}</SleepStages></CMPStudyConfig>`;
const EVENTS = 'start_s,duration_s,type\n35,15,obstructive-apnea\n125,20,H';
const HYPNOGRAM = 'start_s,stage\n0,W\n30,N1\n60,N2\n90,N3\n120,R\n150,R';

describe('scoring', () => {
  it.each([
    ['CSV of events and of stages', { 'e.csv': EVENTS, 's.csv': HYPNOGRAM }],
    [
      'CSV of both as notes',
      { 'e.csv': `Onset (sec);Duration (sec);Event\n${NOTES.map((note) => note.join(';')).join('\r\n')}` },
    ],
    ['CSV of numbered epochs', { 'e.csv': 'Epoch,Stage,Apnea\n1,W,0\n2,2,1\n3,2,0\n4,3,no\n5,REM,yes\n6,R,0' }],
    [
      'CSV with end times and decimal commas',
      { 'e.csv': 'start;end;type\n35,5;50,0;OA\n125,0;145,5;H', 's.csv': HYPNOGRAM },
    ],
    ['EDF+ annotations in the recording', {}, { 'n.edf': edf(NOTES) }],
    ['EDF+ annotations in a file that starts earlier', { 's.edf': edf(NOTES, -40, false) }, { 'n.edf': edf([]) }],
    ['WFDB notes', { 's.st': wfdb(['W', '1 OA', '2 L', '4', 'R HA', 'R'].map((note) => [22, note])) }, WFDB_HEADER],
    ['WFDB apnea marks', { 's.apn': wfdb(APNEA.map((isApnea) => [isApnea ? 8 : 1])), 's.csv': HYPNOGRAM }, WFDB_HEADER],
  ])('is read from %s', async (_, scoring, recording = {}) => {
    expect(await load(scoring, { recording })).toMatchObject({ apnea: APNEA, stages: STAGES, warnings: [] });
  });

  it.each([NSRR, PROFUSION])('is read from XML, whose hypopneas may be marked on flow alone (%#)', async (xml) => {
    const warnings = [expect.stringMatching(/counts every marked hypopnea/)];
    expect(await load({ 'n.xml': xml })).toMatchObject({ apnea: APNEA, stages: STAGES, warnings });
    expect((await load({ 'n.xml': xml }, { ahi: '20' })).warnings).toEqual([]);
  });

  it('gives the AHI over the scored sleep when the manifest has none', async () => {
    expect((await load({ 'n.xml': NSRR })).night.ahi).toBe(48);
  });

  it('labels an epoch by over 10% of it, and can leave central events out', async () => {
    const { night, apnea } = await load({
      'e.csv': 'start_s,duration_s,type\n27,13,OA\n86,10,OA\n125,20,Central Apnea',
    });
    expect(apnea).toEqual([false, true, true, true, true, false]);
    expect(apneaLabels(night, 30, 'left-out')).toEqual([false, true, true, true, null, false]);
  });

  it('takes a file with no event for a healthy night only when the manifest says so', async () => {
    const stagesAlone = { 'n.edf': edf(NOTES.filter(([, , text]) => text.startsWith('Sleep'))) };
    const unsure = await load({}, { recording: stagesAlone });
    expect(unsure).toMatchObject({ apnea: APNEA.map(() => null), warnings: [expect.stringContaining('apnea_scored')] });
    for (const said of [{ apneaScored: 'yes' }, { ahi: '0' }]) {
      expect((await load({}, { recording: stagesAlone, ...said })).apnea).toEqual(APNEA.map(() => false));
    }
    expect((await load({ 'e.csv': EVENTS }, { apneaScored: 'no' })).apnea).toEqual(APNEA.map(() => null));
  });

  it('warns of notes that it does not know', async () => {
    expect((await load({ 'e.csv': `${EVENTS}\n70,12,Atempause` })).warnings).toEqual([
      expect.stringContaining('"Atempause"'),
    ]);
  });

  it.each([
    [{ 'e.csv': 'start_s,duration_s,type\n23:10:05,15,OA' }, 'e.csv, line 2: the start_s "23:10:05" is not seconds'],
    [{ 'e.csv': 'start,duration,type\n35000,15000,OA' }, 'start after the signals end'],
    [{ 'e.csv': 'start_s,type\n35,OA' }, 'has no duration'],
    [{ 'e.csv': 'start_s,duration_s,type\n35,15,' }, 'line 2: it has no type'],
    [{ 's.csv': 'epoch,stage\n1,W\n2,drowsy' }, 'line 3: the stage "drowsy"'],
    [{ 's.csv': 'epoch,stage\n1,0\n2,4' }, 'stage 4 may be deep sleep or REM'],
    [{ 'e.csv': 'when,what\n1,2' }, 'is no scoring table'],
    [{ 'n.xml': NSRR.slice(0, -30) }, 'not well-formed'],
    [{ 'a.xml': NSRR, 'b.xml': PROFUSION }, '2 of its files hold events'],
  ])('refuses %j', async (scoring, message) => {
    await expect(load(scoring)).rejects.toMatchObject({
      name: 'InputError',
      message: expect.stringContaining(message),
    });
  });
});

describe('a manifest', () => {
  it('reads as a spreadsheet saves it', async () => {
    const text =
      '\ufeffOur children\r\n\r\nPatient;Files;Age (years);AHI;Diagnosis\r\nZoë;nights\\a.edf;6,5;N/A;OSA\r\n;;;;\r\n';
    const { nights } = await readManifest(cohortOf({ 'manifest.csv': Buffer.from(text, 'utf16le') }));
    expect(nights).toMatchObject([
      {
        person: 'Zoë',
        ahi: null,
        diagnosis: true,
        details: { ageYears: 6.5 },
        files: { signals: [expect.stringMatching(/nights.a\.edf$/)] },
      },
    ]);
  });

  it('takes names that differ in case or spacing for one person', async () => {
    const { nights } = await readManifest(cohortOf({ 'manifest.csv': 'files,person\na,P 1\nb,p\u00a01\nc,p1\nd,p2' }));
    expect(nights.map(({ person }) => person)).toEqual(['P 1', 'P 1', 'P 1', 'p2']);
  });

  it("finds a record's files by its name, and not those of a longer name", async () => {
    const names = ['c1.beats.csv', 'c1.spo2.csv', 'c1-nsrr.xml', 'c10.beats.csv', 'c1.notes.docx'];
    const path = cohortOf({
      ...Object.fromEntries(names.map((name) => [name, ''])),
      'manifest.csv': 'record,person\nc1,p',
    });
    const [{ files }] = (await readManifest(path)).nights;
    const beside = (name: string) => join(path, '..', name);
    expect(files).toEqual({ signals: names.slice(0, 2).map(beside), scoring: [beside(names[2])] });
  });

  it.each([
    ['files,age\na.edf,5', 'it needs a person column'],
    ['files,person\na.edf,', 'line 2: it names no person'],
    ['files,person\na.edf,p\na.edf,q', 'a.edf is on line 2 too'],
    ['files,person,ahi\na.edf,p,severe', 'the ahi "severe" is not events an hour'],
    ['files,person,ahi,AHI\na.edf,p,1,2', 'two columns called ahi'],
    ['files,person,diagnosis\na.edf,p,maybe', 'none of osa, control and borderline'],
    ['record,person\nlost,p', 'no recording is named after "lost"'],
    ['files,person\nlost.edf,p', 'lost.edf'],
  ])('is refused with the cause: %j', async (text, message) => {
    const loading = loadCohort(cohortOf({ 'manifest.csv': text }));
    await expect(loading).rejects.toMatchObject({ name: 'InputError', message: expect.stringContaining(message) });
  });
});

it('counts only the events of scored sleep toward the AHI', async () => {
  const rows = ['0,30,SLEEP-S0', '5,10,Hypopnea', '30,60,SLEEP-S2', '40,10,Hypopnea', '130,10,Hypopnea'];
  const { night, warnings } = await load({ 's.csv': ['start_s,duration_s,type', ...rows].join('\n') });
  expect([night.ahi, warnings]).toEqual([60, []]);
});

it.each([
  ['shouldice', '', false],
  ['shouldice', '20', true],
  ['cohen', '', true],
])('for %s and a stated AHI of "%s", central events alone make a night apnea: %s', async (id, ahi, hasApnea) => {
  const { night } = await load({ 's.csv': 'start_s,duration_s,type\n0,180,N2\n40,10,Central apnea' }, { ahi });
  expect((await prepare(id, [{ name: 'one', nights: [night] }])).set.nights[0].hasApnea).toBe(hasApnea);
});

it('warns that nights of one diagnosis leave Shouldice with no verdict', async () => {
  const { night } = await load({}, { ahi: '20' });
  const warningsOf = async (nights) => (await prepare('shouldice', [{ name: 'one', nights }])).set.warnings.join();
  expect(await warningsOf([night])).toContain('no verdict');
  expect(await warningsOf([night, { ...night, ahi: 0 }])).not.toContain('no verdict');
});
