import { describe, expect, it } from 'vitest';
import { clockAfter } from '../builders.ts';
import { openText, range } from '../support.ts';

/** Beats whose intervals swing with breathing, as [the time of the beat, the interval before it]. */
function heartbeats(count: number) {
  let milliseconds = 0;
  return range(count).map((beat) => {
    const interval = Math.round(900 + 120 * Math.sin(beat * 1.3) + 90 * Math.sin(beat / 9));
    return [(milliseconds += interval) / 1000, interval];
  });
}
const stamped = (rows, stampOf) =>
  openText(`time,RR [ms]\n${rows.map(([seconds, value], row) => `${stampOf(seconds, row)},${value}\n`).join('')}`);
const wholeSeconds = (seconds) => clockAfter(Math.floor(seconds)).iso;
const measured = ({ timeSeconds, afterGap }) =>
  [...timeSeconds.keys()]
    .filter((beat) => !afterGap[beat])
    .map((beat) => [timeSeconds[beat], Math.round(1000 * (timeSeconds[beat] - timeSeconds[beat - 1]))]);

describe('RR intervals with stamps', () => {
  it.each([
    ['7 s in every 33, with stamps in whole seconds', ([seconds]) => seconds % 33 < 26, wholeSeconds],
    ['nine tenths of the time', ([seconds]) => seconds % 60 < 6, wholeSeconds],
    ['every fifth beat, with exact stamps', (_, beat) => beat % 5 !== 4, (seconds) => seconds],
    ['every second beat, which adds up in 1/500 s', (_, beat) => beat % 2 === 0, (seconds) => seconds],
    ['nine beats in ten', (_, beat) => beat % 10 === 0, (seconds) => seconds],
    ['nine beats in ten, with stamps in whole seconds', (_, beat) => beat % 10 === 0, wholeSeconds],
  ])('keep each interval and its time when a strap loses %s', async (_, isKept, stampOf) => {
    const all = heartbeats(8000);
    const rows = all.filter(isKept);
    const listed = await (await stamped(rows, stampOf)).listed();
    const found = measured(listed);
    expect(found.map(([, interval]) => interval)).toEqual(rows.map(([, interval]) => interval));
    expect(Math.max(...found.map(([seconds], row) => Math.abs(seconds - rows[row][0])))).toBeLessThan(1.5);
    const runCount = all.filter((one, beat) => isKept(one, beat) && !(beat > 0 && isKept(all[beat - 1], beat - 1)));
    expect(listed.timeSeconds.length - found.length).toBe(runCount.length);
  });

  it.each([
    ['whole seconds', wholeSeconds],
    ['whole minutes', (seconds) => wholeSeconds(seconds - (seconds % 60))],
    ['a packet a second', (seconds, row) => (Math.ceil(seconds) + ((row * 37) % 100) / 1000).toFixed(3)],
    ['a phone that stalls for 40 s', (seconds) => (seconds % 500 > 460 ? seconds + 500 - (seconds % 500) : seconds)],
  ])('show no gap for stamps of %s', async (_, stampOf) => {
    const found = await stamped(heartbeats(3000), stampOf);
    expect([(await found.beats()).length, found.warnings]).toEqual([3001, []]);
  });

  it('start earlier than their first stamp by a first interval that is long', async () => {
    const found = await stamped([[0, 30_000], ...heartbeats(200)], wholeSeconds);
    expect(found.start).toMatch(/23:58:29/);
  });
});
