import { describe, expect, it } from 'vitest';
import { openText, range, table } from '../support.ts';

const START = '2025-03-14T22:30:00';
const wave = (row) => Math.sin(row / 7).toFixed(3);
const below = (lines, rowOf = wave) => openText(table(lines, 500, rowOf));

describe('facts above a table', () => {
  it.each([
    '# {"acc":{"sampling_rate":50},"ecg":{"sampling_rate":250}}\necg',
    'ACC sample rate: 25 Hz\nECG sample rate: 250 Hz\necg',
    'SpO2 sample rate: 1 Hz\nSample rate: 250 Hz\nSignal: ECG',
    'Number of samples: 500\nSamples per second: 250\nSignal: ECG',
    'Signal: ECG\nSample rate: 250 sps',
    'Signal : ECG\nFréquence : 250 Hz',
    '; Channel: ECG\n; Rate: 250 Hz',
    "# {'signal': 'ECG', 'fs': 250, 'filtered': False}",
    '# {\n#   "signal": "ecg",\n#   "rate_hz": 250\n# }',
    'ECG\nRate: 250 Hz',
  ])("give the ECG's own rate: %j", async (lines) => {
    expect((await below(lines)).channels).toMatchObject([{ kind: 'ecg', sampleRateHz: 250, sampleCount: 500 }]);
  });

  it.each(['Type: EEG\nSample rate: 100 Hz', '# {"sensor":"PPG","sampling_rate":135}'])(
    'keep another signal from passing as an ECG: %j',
    async (lines) => expect((await below(lines)).channels).toMatchObject([{ kind: 'other' }]),
  );

  it('show a column that goes up by ones to count samples, not seconds', async () => {
    const found = await below('Signal: SpO2\nRate: 4', (row) => `${row}\t95`);
    expect(found.channels).toMatchObject([{ kind: 'spo2', sampleRateHz: 4, sampleCount: 500 }]);
  });

  it.each([
    ['Channel 1: Flow\nChannel 2: SpO2\nSample rate: 10', (row) => `${wave(row)};95`],
    ['Interval=\t0.1 s\nChannelTitle=\tFlow\tSpO2\nRange=\t2 V\t100 %', (row) => `${row / 10}\t${wave(row)}\t95`],
  ])('name several channels: %j', async (lines, rowOf) => {
    expect((await below(lines, rowOf)).channels).toMatchObject([
      { kind: 'airflow', sampleRateHz: 10 },
      { kind: 'spo2' },
    ]);
  });

  it.each(['StartDate=14.03.2025\nStartTime=22.30.00', 'Début : 14/03/2025 22:30:00'])(
    'give the start: %j',
    async (lines) => expect((await below(`Signal=ECG\nRate=250\n${lines}`)).start).toBe(START),
  );
});

describe('intervals', () => {
  const pair = (row) => [480 + (row % 7), 520 - (row % 7)];

  it.each([
    ['underscores', (values) => values.join('_')],
    ['plus signs', (values) => values.join('+')],
    ["Python's quotes", (values) => `"['${values.join("', '")}']"`],
  ])('may share a cell, with %s', async (_, cellOf) => {
    const found = await openText(table('time_s,RtoR', 100, (row) => `${row + 1},${cellOf(pair(row))}`));
    expect((await found.beats()).slice(1, 4)).toEqual([0.48, 1, 1.481].map((one) => expect.closeTo(one, 3)));
    expect(found.channels[0].storedCount).toBe(200);
  });

  it.each(['1741991400,IBI (ms)', '1741991400.000000'])('count from the start in %j', async (first) => {
    const found = await openText(table(first, 100, (row) => `${(50 + 0.8 * row).toFixed(3)},800`));
    expect([found.start, await found.beats()]).toEqual([
      START,
      range(101).map((beat) => expect.closeTo(49.2 + 0.8 * beat, 3)),
    ]);
  });
});

it('takes dates that are written with 00:00:00 for dates, beside a column of times', async () => {
  const found = await openText(table('Date,Time,SpO2', 50, (row) => `2025-03-14 00:00:00,22:30:${10 + row},95`));
  expect([found.start, found.channels[0].sampleRateHz]).toEqual(['2025-03-14T22:30:10', 1]);
});
