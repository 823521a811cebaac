import { describe, expect, it } from 'vitest';
import { beatDetailLines } from '../../../cli/beats/beat-lines.ts';
import { beatsFromList } from '../../../shared/beats/listed-beats.ts';
import { clockAfter } from '../builders.ts';
import { openText, range, refusal, table } from '../support.ts';

const INTERVALS = range(400).map((beat) => Math.round(640 + 90 * Math.sin(beat * 1.3) + 60 * Math.sin(beat / 9)));
const ENDS = INTERVALS.map((_, beat) => INTERVALS.slice(0, beat + 1).reduce((sum, interval) => sum + interval) / 1000);
/** The intervals that end within each second. */
const PACKETS = range(Math.ceil(ENDS[399])).map((second) =>
  INTERVALS.filter((_, beat) => Math.floor(ENDS[beat]) === second),
);
const intervalsOf = async (found) =>
  (await found.beats()).map((seconds, beat, all) => Math.round(1000 * (seconds - all[beat - 1]))).slice(1);

describe('intervals as radios send them', () => {
  it.each([
    ['RR', 1024, 1],
    ['RR [ms]', 1024, 1],
    ['RR', 256, 1],
    ['RR', 500, 1],
    ['RR (s)', 1000, 1],
    ['RR [s/256]', 256, 0],
    ['Strap_RR_1024', 1024, 0],
  ])('have their unit settled by the stamps: %s in 1/%i s', async (name, perSecond, warningCount) => {
    for (const stampOf of [(seconds) => seconds, Math.floor]) {
      const rowOf = (row) => `${clockAfter(stampOf(ENDS[row])).iso},${Math.round((INTERVALS[row] * perSecond) / 1000)}`;
      const found = await openText(table(`Time,${name}`, 400, rowOf));
      expect([(await found.beats()).length, found.warnings.length]).toEqual([401, warningCount]);
      expect(found.durationSeconds).toBeCloseTo(ENDS[399], 0);
    }
  });

  it('keep a stated unit with no stamps', async () => {
    expect(await (await openText('RR (1/1024 s)\n1024\n512\n')).beats()).toEqual([0, 1, 1.5]);
  });

  it.each([
    ['quoted commas', ',', (values) => `"${values.join()}"`],
    ['commas between semicolons', ';', (values) => values.join()],
    ['semicolons', ',', (values) => values.join(';')],
    ['spaces', ',', (values) => values.join(' ')],
    ['bars', '\t', (values) => values.join('|')],
    ['slashes', ',', (values) => values.join('/')],
    ['brackets', ',', (values) => `"[${values.join(', ')}]"`],
    ['further cells', ',', (values) => values.join()],
    [
      'seconds with decimal commas',
      ';',
      (values) => values.map((value) => String(value / 1000).replace('.', ',')).join(' '),
    ],
    [
      'numbered columns',
      ',',
      (values) =>
        range(3)
          .map((index) => values[index] ?? '')
          .join(),
      ['rr1', 'rr2', 'rr3'],
    ],
  ])('may be several to a row, by %s', async (_, delimiter, cellOf, names = ['rr']) => {
    const rowOf = (row) => [clockAfter(row).time, 90, cellOf(PACKETS[row])].join(delimiter);
    const found = await openText(table(['time', 'hr', ...names].join(delimiter), PACKETS.length, rowOf));
    expect([await intervalsOf(found), found.warnings]).toEqual([INTERVALS, []]);
  });

  it.each([',', ' ', ';'])('may be several to a line with no stamps, by %j', async (separator) => {
    expect(
      await intervalsOf(await openText(table('RR', PACKETS.length, (row) => PACKETS[row].join(separator)))),
    ).toEqual(INTERVALS);
  });

  it("may be in a logger's fifth column, with no header", async () => {
    const rowOf = (row) => `${clockAfter(row).iso},90,Contact,,"${PACKETS[row].join()}"`;
    expect(await intervalsOf(await openText(table('', PACKETS.length, rowOf)))).toEqual(INTERVALS);
  });

  it('are not cut in two at a decimal comma', async () => {
    const cellOf = (row) => `${INTERVALS[row]},${String((row * 391) % 1000).padStart(3, '0')}`;
    expect(await (await openText(table('No;RR', 400, (row) => `${row};${cellOf(row)}`))).beats()).toHaveLength(401);
    expect(await refusal(openText(table('No,RR', 400, (row) => `${row},${cellOf(row)}`)))).toMatch(
      /3 cells.*decimal commas/,
    );
  });

  it.each(['1741991400.000000, IBI', '2025-03-14 22:30:00,IBI', 'Night 1\n"1741991400"," IBI"'])(
    'count from the start in %j, and are called pulses',
    async (first) => {
      const found = await openText(
        table(first, 400, (row) => `${(5000 + ENDS[row]).toFixed(3)},${INTERVALS[row] / 1000}`),
      );
      expect(found).toMatchObject({ start: '2025-03-14T22:30:00', channels: [{ isPulse: true }] });
      expect([(await found.beats())[0], found.warnings.at(-1)]).toEqual([
        expect.closeTo(5000, 6),
        expect.stringMatching(/pulse intervals/),
      ]);
    },
  );

  it("are pulses under Polar's name for them, without those that it flags", async () => {
    const header = 'Phone Data RX timestamp;PP-interval [ms];error estimate [ms];blocker';
    const found = await openText(table(header, 9, (row) => `${clockAfter(row).iso};1000;10;${Number(row === 3)}`));
    const { timeSeconds, afterGap } = await found.listed();
    expect([found.channels[0].isPulse, [...timeSeconds].slice(3, 5), [...afterGap].slice(3, 5)]).toEqual([
      true,
      [3, 5],
      [0, 1],
    ]);
  });
});

describe('labels beside beats', () => {
  const label = (row) => ({ 3: 'V', 5: 'X', 8: 'P' })[row] ?? 'N';

  it.each([
    ['no header', '0', (row) => `${row + 0.5}  ${label(row)}`],
    ['beat_time_s', 'beat_time_s,label', (row) => `${row + 0.5},${label(row)}`],
    [
      'a plain time and words',
      'Time (s);Type',
      (row) => `${row + 0.5};${{ V: 'PVC', X: 'Artifact', P: 'Paced', N: 'Normal' }[label(row)]}`,
    ],
    ["rdann's columns", '', (row) => `0:${String(row).padStart(2, '0')}.500 ${250 * row + 125} ${label(row)} 0 0 0`],
  ])('are used, under %s', async (_, header, rowOf) => {
    const { timeSeconds, symbols, afterGap } = await (await openText(table(header, 40, rowOf))).listed();
    expect([...timeSeconds]).toEqual(
      range(40)
        .filter((row) => row !== 5)
        .map((row) => row + 0.5),
    );
    expect([symbols.slice(0, 9).join(''), afterGap.indexOf(1)]).toEqual(['NNNVNNN/N', 5]);
  });

  it('are those of the beats that end intervals', async () => {
    const { symbols } = await (await openText(table('RR,type', 30, (row) => `800,${row === 2 ? 'V' : 'N'}`))).listed();
    expect(symbols.indexOf('V')).toBe(3);
  });
});

it.each(['#DIV/0!', '#N/A', '#¡VALOR!', '#NOMBRE?', '#ДЕЛ/0!', 'Err:502'])(
  'warns of the cell %s in a list of beats',
  async (cell) => {
    for (const [header, rowOf] of [
      ['RR', () => 800],
      ['', () => 800],
      ['beat_time_s', (row) => row],
      ['RR,time_s', (row) => `1000,${row}`],
    ]) {
      const text = table(header, 40, (row) => (row === 9 ? String(rowOf(row)).replace(/\d+/, cell) : rowOf(row)));
      expect((await openText(text)).warnings.join(), header).toMatch(/1 (interval|line) with no/);
    }
  },
);

it("quotes a semicolon in a lead's label", () => {
  const beats = { ...beatsFromList({ timeSeconds: Float64Array.of(1), symbols: null }, 2), lead: Uint8Array.of(0) };
  expect([...beatDetailLines(beats, ['II;=1+1'])].at(-1)).toMatch(/,"II;=1\+1"\n$/);
});
