import { basename, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { encodeEdf } from '../../shared/formats/edf-writer.ts';
import { loadCohort } from '../../shared/learning/cohort.ts';
import { stageLabels } from '../../shared/learning/labels.ts';
import { readManifest } from '../../shared/learning/manifest.ts';
import { workbook } from '../formats/devices/builders.ts';
import { range } from '../formats/support.ts';
import { scratchFolder } from '../support/cli.ts';
import { writeCohort } from './support.ts';

const scratch = scratchFolder();
let folders = 0;
const cohortOf = (files) => writeCohort(join(scratch, String(folders++)), files);

/** An hour of SpO2 from 23:50:00. */
const START_SECONDS = Date.parse('2025-03-14T23:50:00Z') / 1000;
const SPO2 = {
  label: 'SpO2',
  unit: '%',
  sampleRateHz: 1,
  physicalMin: 0,
  physicalMax: 100,
  samples: new Float32Array(3600).fill(96),
};
const RECORDING = encodeEdf({ startClockSeconds: START_SECONDS, recordSeconds: 60, signals: [SPO2], annotations: [] });

async function load(name, scoring, columns = {}) {
  const manifest = [
    ['files', 'person', 'scoring', ...Object.keys(columns)],
    ['n.edf', 'p', name, ...Object.values(columns)],
  ];
  const { nights, warnings } = await loadCohort(
    cohortOf({ 'n.edf': RECORDING, [name]: scoring, 'manifest.csv': manifest.join('\n') }),
  );
  return { ...nights[0], warnings };
}

const event = (text, start, duration, more = '') =>
  `<ScoredEvent><EventConcept>${text}|${text}</EventConcept><Start>${start}</Start><Duration>${duration}</Duration>${more}</ScoredEvent>`;
const nsrr = (events) =>
  `<PSGAnnotation><ScoredEvents>${event('Stage 2 sleep', 0, 3600)}${events.join('')}</ScoredEvents></PSGAnnotation>`;

describe("NSRR's Unsure", () => {
  const xml = nsrr(range(30).map((index) => event(index < 10 ? 'Hypopnea' : 'Unsure', 100 * index, 15)));

  it.each([
    ['mesa-sleep-0001-nsrr.xml', {}, 'hypopnea', 30, false],
    ['mros-visit1-aa0001-nsrr.xml', {}, 'hypopnea', 30, false],
    ['chat-baseline-300001-nsrr.xml', {}, 'mixed-apnea', 30, false],
    ['night.xml', {}, 'hypopnea', 30, true],
    ['night.xml', { unsure: 'Mixed apnea' }, 'mixed-apnea', 30, false],
    ['mesa-sleep-0001-nsrr.xml', { unsure: 'none' }, undefined, 10, false],
  ])('in %s with %j is %s', async (name, columns, type, ahi, isAssumed) => {
    const night = await load(name, xml, columns);
    expect([night.scoring.events[29]?.type, night.ahi, night.warnings.join().includes('"Unsure"')]).toEqual([
      type,
      ahi,
      isAssumed,
    ]);
  });
});

describe('hypopneas that are marked on flow alone', () => {
  const fall = (start, points) =>
    event('SpO2 desaturation', start, 20, `<SpO2Nadir>${96 - points}</SpO2Nadir><SpO2Baseline>96</SpO2Baseline>`);
  const marks = [...range(10).map((index) => event('Hypopnea', 200 * index, 15)), event('Obstructive apnea', 3000, 15)];
  const xml = nsrr([...marks, fall(20, 2), fall(220, 3), fall(420, 4), fall(620, 5), fall(900, 5)]);

  it.each([
    ['shhs1-200001-nsrr.xml', xml, {}, 4, /leaves out the 7 with no desaturation of 3%/],
    ['night.xml', xml, { hypopnea_desaturation: 4 }, 3, /^$/],
    ['shhs1-200001-nsrr.xml', xml, { hypopnea_desaturation: 0 }, 11, /^$/],
    ['shhs1-200001-nsrr.xml', nsrr(marks), {}, 11, /marks no desaturation/],
  ])('count towards the AHI by the rule (%#)', async (name, scoring, columns, ahi, warning) => {
    const night = await load(name, scoring, columns);
    expect([night.ahi, night.scoring.events.length, night.warnings.join()]).toEqual([
      ahi,
      11,
      expect.stringMatching(warning),
    ]);
  });
});

describe('an EDF+ hypnogram', () => {
  const hypnogram = (startTimeOfDaySeconds, notes) =>
    encodeEdf({
      startClockSeconds: null,
      startTimeOfDaySeconds,
      recordSeconds: 0,
      signals: [],
      annotations: notes.map(([onsetSeconds, durationSeconds, text]) => ({ onsetSeconds, durationSeconds, text })),
    });

  it.each([
    ['after midnight', 300, 40],
    ['before the recording', 85_680, 6],
  ])('with its date withheld is placed by its time of day, %s', async (_, timeOfDaySeconds, firstRemEpoch) => {
    const night = await load(
      'h.edf',
      hypnogram(timeOfDaySeconds, [
        [0, 300, 'Sleep stage W'],
        [300, 60, 'Sleep stage R'],
      ]),
    );
    expect(stageLabels(night).indexOf('rem')).toBe(firstRemEpoch);
  });

  it("has the standard's texts", async () => {
    const notes = [
      [0, 1800, 'Sleep stage N'],
      [1800, 1800, 'Sleep stage R@@EEG Fpz-Cz'],
      [60, 15, 'Central apnea@@Resp oro-nasal'],
      [90, 15, 'Hypopnea@@Resp central'],
      [99, 9, 'Bruxism'],
    ];
    const night = await load('h.edf', hypnogram(85_800, notes));
    expect([night.ahi, night.scoring.events.map(({ type }) => type), night.warnings]).toEqual([
      2,
      ['central-apnea', 'hypopnea'],
      [],
    ]);
    expect(stageLabels(night).slice(59, 61)).toEqual([null, 'rem']);
  });
});

describe('a manifest', () => {
  const namesIn = async (files) =>
    (await readManifest(cohortOf(files))).nights.flatMap(({ files }) => files.signals.map((path) => basename(path)));

  it.each([
    ['Dvořák', '44766ff8e16b'],
    ['Иванов', 'c8e2e0edeee2'],
    ['ソラ', '835c8389'],
  ])('in another code page finds the file of %s', async (name, hex) => {
    const manifest = Buffer.concat([Buffer.from('files,person\n'), Buffer.from(hex, 'hex'), Buffer.from('.edf,p\n')]);
    expect(await namesIn({ [`${name}.edf`]: '', 'manifest.csv': manifest })).toEqual([`${name}.edf`]);
  });

  it('in capitals finds its files and its columns', async () => {
    const files = { 'a.edf': '', 'b.edf': '', 'manifest.csv': 'RECORD,FILES,PERSON,ECGCHANNEL\nA,,P,II\n,B.EDF,Q,' };
    expect(await namesIn(files)).toEqual(['a.edf', 'b.edf']);
    expect((await readManifest(cohortOf(files))).nights[0].details.channels.ecg).toEqual(['II']);
  });

  it('may be a workbook, as may its scoring', async () => {
    const scoring = await workbook({
      Events: [
        ['start_s', 'duration_s', 'type'],
        [0, 3600, 'N2'],
        [30, 12.5, 'Hypopnea'],
      ],
    });
    const manifest = await workbook({
      Notes: [['Our cohort']],
      Nights: [
        ['record', 'person', 'age'],
        ['n', 'Zoë', 6.5],
      ],
    });
    const { nights } = await loadCohort(
      cohortOf({ 'n.edf': RECORDING, 'n.events.xlsx': scoring, 'manifest.csv': manifest }),
    );
    expect(nights).toMatchObject([{ person: 'Zoë', ageYears: 6.5, ahi: 1 }]);
  });
});
