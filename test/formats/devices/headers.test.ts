import { describe, expect, it } from 'vitest';
import { clockAfter } from '../builders.ts';
import { openText, range, refusal, table } from '../support.ts';

const START = '2025-03-14T22:30:00';
const at = (seconds) => clockAfter(seconds, START);
const sample = (row) => ((row * 37) % 50) - 20;
const percent = (row) => 90 + (row % 9);

describe('a header that is not one row', () => {
  it.each([
    ['key: value', 'Signal: ECG\nSample rate: 250\nUnit: mV\nStart: 2025-03-14 22:30:00', sample],
    [
      'key=value',
      '[Header]\nsignal_type=ECG\nsample_rate_hz=250\nunits=mV\nstart_time=2025-03-14T22:30:00\n[Data]',
      sample,
    ],
    ['facts on one line', '# channel=ECG, fs=250, unit=mV, start=2025-03-14T22:30:00', sample],
    ['facts between spaces', '% signal=ECG fs=250 unit=mV start=2025-03-14T22:30:00', sample],
    [
      'key,value',
      'Signal Type,ECG\nSampling Rate,250\nUnit,mV\nDate,2025-03-14\nTime,22:30:00',
      (row) => `${row / 250},${sample(row)}`,
    ],
    [
      'a step in place of a rate',
      'Interval=\t0.004 s\nStart=\t2025-03-14 22:30:00\nChannelTitle=\tECG\nUnitName=\tmV',
      sample,
    ],
    [
      'a list of columns',
      '# columns: time_s, ECG\n# units: s, mV\n# started: 2025-03-14 22:30:00',
      (row) => `${row / 250},${sample(row)}`,
    ],
    [
      'the signal above a bare header',
      'Signal: ECG\nUnit: mV\nStart: 2025-03-14 22:30:00\nTime,Value',
      (row) => `${at(row / 250).iso.slice(11)},${sample(row)}`,
    ],
    [
      'JSON',
      `# {"sampleRate": 250, "startTime": "${START}", "columns": ["counter", "ecg"], "units": ["", "mV"]}`,
      (row) => `${row % 16},${sample(row)}`,
    ],
    [
      'a date and a time apart',
      'Signal ID: ECG\nFrequency: 250 Hz\nUnit: mV\nDate: 14/03/2025\nTime: 22:30:00',
      sample,
    ],
    ['JSON in no comment', '{"fs": 250, "columns": ["ecg"], "unit": "mV", "start": 1741991400}', sample],
    [
      'JSON over several lines',
      `// {\n// "fs": 250,\n// "start": "${START}",\n// "channels": [{"name": "ECG", "unit": "mV"}]\n// }`,
      sample,
    ],
    [
      'OpenSignals',
      '# OpenSignals Text File Format. Version 1\n# {"a": {"sensor": ["ECG"], "column": ["nSeq", "DI", "CH1"], "date": "2025-3-14", "time": "22:30:0.0", "sampling rate": 250, "unit": "mV"}}\n# EndOfHeader',
      (row) => `${row}\t0\t${sample(row)}\t`,
    ],
    [
      "a vendor's names, and units",
      'Unit_7_Timestamp_Unix_CAL;Unit_7_ECG_LL-RA_CAL;Unit_7_Accel_X;\nms;mV;m/(s^2);',
      (row) => `${1_741_991_400_000 + 4 * row};${sample(row)};9;`,
    ],
    [
      'a row between names and units',
      'Dev_Time,Dev_ECG\nCAL,CAL\nyyyy-mm-dd hh:mm:ss.000,[mV]',
      (row) => `${at(row / 250).iso},${sample(row)}`,
    ],
    ['no name over the times', ',ECG (mV)', (row) => `${at(row / 250).iso},${sample(row)}`],
    ['no cell over the times', 'ECG (mV)', (row) => `${at(row / 250).iso},${sample(row)}`],
    ['no names over the last columns', 'time,ecg_mV_raw,,', (row) => `${at(row / 250).iso},${sample(row)},AS,20.8`],
  ])('gives the signal, rate, unit and start: %s', async (_, header, rowOf) => {
    const found = await openText(table(header, 100, rowOf));
    const index = found.channels.findIndex(({ kind }) => kind === 'ecg');
    expect(found.channels[index]).toMatchObject({ sampleRateHz: 250, unit: 'mV' });
    expect([found.start, await found.samples(index)]).toEqual([START, range(100).map(sample)]);
    expect(found.warnings.filter((warning) => !warning.includes('UTC'))).toEqual([]);
  });

  it.each([
    ['SPO2_Type', { kind: 'spo2' }],
    ['Flow_TH_Type', { kind: 'airflow', airflowSensor: 'thermistor' }],
    ['Thorax_Type', { kind: 'other', effortSite: 'chest' }],
    ['Pleth_Type', { kind: 'other', label: 'Pleth' }],
  ])('of a laboratory tells %s from the others', async (type, role) => {
    const found = await openText(
      table(
        `Signal Type: ${type}\nSample Rate: 4\nUnit: \n\nData:`,
        50,
        (row) => `${at(row / 4).iso}; ${percent(row)}`,
      ),
    );
    expect(found.channels).toMatchObject([{ ...role, sampleRateHz: 4 }]);
  });

  it('does not take a signal that it names as another for an ECG', async () => {
    expect((await openText(table('Signal: EEG\nSample rate: 250', 50, sample))).channels).toMatchObject([
      { kind: 'other', label: 'EEG' },
    ]);
  });

  it("takes no patient's name for a label, nor a transit time for the clock", async () => {
    const found = await openText(table('Name: Quackenbush\nLabel: ECG of Wilhelmina Quackenbush\nfs: 250', 50, sample));
    expect(JSON.stringify(found.opened)).not.toMatch(/Quackenbush/);
    const beside = await openText(
      table('Pulse transit time (ms),spo2', 50, (row) => `${250 + sample(row)},97`),
      { sampleRateHz: 1 },
    );
    expect(beside.durationSeconds).toBe(50);
  });

  it('blames decimal commas for a wide row only between commas', async () => {
    expect(await refusal(openText(table('time_s;ecg', 9, (row) => `${row};1;2`)))).toMatch(
      /3 cells.*Give every column a name/,
    );
  });
});

describe('rows with the newest first', () => {
  it.each([
    ['a clock', 'Time,SpO2', (row) => `${at(row).iso},${percent(row)}`],
    ['times of day across midnight', 'Time;SpO2', (row) => `${at(5000 + row).time};${percent(row)}`],
    ['a count', 'time_s\tspo2', (row) => `${row}\t${percent(row)}`],
  ])('are read in time order, by %s', async (_, header, rowOf) => {
    const found = await openText(table(header, 1000, (row) => rowOf(999 - row)).trimEnd());
    expect([await found.samples(), found.warnings]).toEqual([
      range(1000).map(percent),
      [expect.stringMatching(/newest first/)],
    ]);
  });

  it('are so in a file of several blocks', async () => {
    const found = await openText(table('time_ms,ecg', 400_000, (row) => `${4 * (399_999 - row)},${399_999 - row}`));
    expect((await found.samples()).findIndex((value, row) => value !== row)).toBe(-1);
  });
});
