import { describe, expect, it } from 'vitest';
import { clockAfter } from '../builders.ts';
import { openText, range, refusal, table } from '../support.ts';

const closeToAll = (values) => values.map((value) => expect.closeTo(value, 6));

describe('a table of samples', () => {
  const spo2Of = (row) => 90 + (row % 9);

  it('is read from big-endian UTF-16 with no mark', async () => {
    const bytes = Buffer.from(
      table('time_s,SpO2', 20, (row) => `${row},${spo2Of(row)}`),
      'utf16le',
    );
    expect(await (await openText(bytes.swap16())).samples()).toEqual(range(20).map(spo2Of));
  });

  it('takes its units from a line above its header', async () => {
    const found = await openText(table('Units: ms, uV\ntime,ECG', 50, (row) => `${row},${row % 7}`));
    expect(found.channels).toMatchObject([{ unit: 'uV', sampleRateHz: 1000 }]);
  });

  it.each(['Z', '+00:00', ' UTC'])('warns that times which end in "%s" are not local', async (zone) => {
    const found = await openText(table('time,SpO2', 20, (row) => `${clockAfter(row).iso}${zone},97`));
    expect([found.start, found.warnings]).toEqual(['2026-06-12T23:59:00', [expect.stringMatching(/in UTC/)]]);
  });

  it('keeps every sample when its rows are very short', async () => {
    const found = await openText(
      table('ECG', 70_000, (row) => row % 10),
      { sampleRateHz: 100 },
    );
    expect([await found.samples(0, 65_530, 10), found.durationSeconds]).toEqual([range(10), 700]);
  });

  it('ignores the hundreds of empty columns that a spreadsheet leaves', async () => {
    const padding = ','.repeat(600);
    const found = await openText(table(`time_s,SpO2${padding}`, 8, (row) => `${row},${spo2Of(row)}${padding}`));
    expect([found.channels.length, await found.samples()]).toEqual([1, range(8).map(spo2Of)]);
  });

  it('leaves a gap for a row that ends before its time', async () => {
    const rowOf = (row) => (row === 10 ? '55' : `${spo2Of(row)},${clockAfter(row).time}`);
    const found = await openText(table('SpO2,Time', 20, rowOf));
    expect(await found.samples()).toEqual(range(20).map(spo2Of).with(10, NaN));
    expect(found.warnings).toContainEqual(expect.stringMatching(/^Passed over 1 line .* line 12\./));
  });

  it('is refused once most of its lines turn out unreadable, before its end', async () => {
    const text = table('time_s,SpO2', 30_000, (row) => (row < 7000 ? `${row},97` : 'lost,lost'));
    expect(await refusal(openText(text))).toMatch(/^damaged: .* 10000 of 17000 lines/);
  });

  it('takes no numbers beside a clock for a signal, when nothing names them', async () => {
    const found = await openText(table('', 30, (row) => `${clockAfter(row).time},${spo2Of(row)}`));
    expect(found.channels).toMatchObject([{ kind: 'other', sampleRateHz: 1 }]);
  });
});

describe('blank lines in a lone column', () => {
  const warningsOf = async (header, value, between) =>
    (
      await openText([header, ...Array.from({ length: 60 }, (_, row) => `${value(row)}${between(row)}`)].join('\n'), {
        sampleRateHz: 1,
      })
    ).warnings;
  const dropout = (row) => (row === 30 ? '\n'.repeat(12) : '');

  it.each([
    ['SpO2', (row) => 95 + (row % 3)],
    ['RR', (row) => 900 + row],
  ])('of %s draw a warning, unless they are few or follow every row', async (header, value) => {
    expect(await warningsOf(header, value, dropout)).toEqual([expect.stringMatching(/^Passed over 12 blank lines/)]);
    expect(await warningsOf(header, value, (row) => `\n${dropout(row)}`)).toEqual([
      expect.stringMatching(/^Passed over 12 blank/),
    ]);
    expect(await warningsOf(header, value, () => '\n')).toEqual([]);
    expect(await warningsOf(header, value, (row) => (row % 20 === 0 ? '\n' : ''))).toEqual([]);
  });

  it('of beat times move no beat, and draw none', async () => {
    expect(await warningsOf('beat_time_s', (row) => 1 + row * 0.9, dropout)).toEqual([]);
  });
});

describe('a lone column with an empty cell in quotes, as CSV writers mark a missing value', () => {
  it('keeps the later samples in their place', async () => {
    const found = await openText('SpO2\n""\n97\n""\n""\n95\n94\n', { sampleRateHz: 1 });
    expect(await found.samples()).toEqual([NaN, 97, NaN, NaN, 95, 94]);
  });

  it('warns of the interval that is lost', async () => {
    expect((await openText('RR\n900\n""\n910\n920\n930\n')).warnings).toEqual([
      'Left out 1 interval with no value, so the beats after them may be timed early.',
    ]);
  });

  it('has no sample for such a line above its header', async () => {
    const found = await openText('"Night"\n""\n"SpO2"\n"97"\n"96"\n"95"\n', { sampleRateHz: 1 });
    expect(await found.samples()).toEqual([97, 96, 95]);
  });
});

describe('a list of intervals', () => {
  it.each([
    ['1 045\n987\n1 120\n', [0, 1.045, 2.032, 3.152]],
    ['1 045,5\n1 100,5\n1 120,0\n', [0, 1.0455, 2.146, 3.266]],
  ])('may group its thousands with spaces, as in %j', async (rows, beats) => {
    expect(await (await openText(`RR\n${rows}`)).beats()).toEqual(closeToAll(beats));
  });

  it('warns that short ones with no unit may count samples', async () => {
    expect((await openText(table('RR', 30, (row) => 250 + (row % 3)))).warnings).toEqual([
      expect.stringMatching(/239 beats a minute; check that they are not counts of samples/),
    ]);
  });

  it('warns when they add up to more than their stamps cover', async () => {
    const found = await openText(
      table('time,RR [ms]', 1000, (row) => `${clockAfter(0.934 * row + (row % 3) / 50).iso},1000`),
    );
    expect(found.warnings).toEqual([expect.stringMatching(/add up to 6\d s more than their stamps cover/)]);
  });

  it('is refused when no unit makes heartbeats that fit its stamps', async () => {
    expect(await refusal(openText(table('time,RR', 200, (row) => `${clockAfter(row).iso},15`)))).toMatch(
      /usual interval is 15, which is no heartbeat/,
    );
  });
});

describe('a list of beat times', () => {
  it('counts a repeated time once, and says so', async () => {
    const found = await openText('beat_time_s\n1\n2\n2\n3\n');
    expect([await found.beats(), found.warnings]).toEqual([[1, 2, 3], ['Left out 1 repeated beat time.']]);
  });

  it.each([
    ['before', '5,+\n5,V'],
    ['after', '5,V\n5,+'],
  ])('keeps a beat whose time a change of rhythm shares, listed %s it', async (_, rows) => {
    const found = await openText(`beat_time_s,label\n1,N\n2,N\n3,N\n4,N\n${rows}\n6,N\n`);
    const { timeSeconds, symbols } = await found.listed();
    expect([[...timeSeconds], symbols.join('')]).toEqual([[1, 2, 3, 4, 5, 6], 'NNNNVN']);
  });

  it('is refused when its clock has whole seconds only', async () => {
    expect(await refusal(openText(table('beat_time', 30, (row) => clockAfter(row).time)))).toMatch(
      /too coarse for heartbeats/,
    );
  });
});
