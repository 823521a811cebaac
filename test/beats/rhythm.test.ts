import { describe, expect, it } from 'vitest';
import { BeatKind } from '../../shared/beats/beat-series.ts';
import { beatsFromList } from '../../shared/beats/listed-beats.ts';
import { repairIntervals } from '../../shared/beats/rr-repair.ts';
import { usableEpochs } from '../../shared/beats/usable.ts';
import { simulateStudy, type SimulationOptions } from '../../shared/simulate/simulate.ts';
import { assessRhythm, beatsOf, drawEcg, NORMAL, sinusTimes, VENTRICULAR } from './support.ts';

const listed = (times: ArrayLike<number>, symbols: string[] | null = null) =>
  beatsFromList({ timeSeconds: Float64Array.from(times), symbols }, times[times.length - 1] + 0.5);
const where = (values: Uint8Array, value: number) => [...values.keys()].filter((index) => values[index] === value);
const times = sinusTimes(300);

describe('a listed beat', () => {
  it('is ectopic when it comes early', () => {
    expect(where(listed(times.with(100, times[100] - 0.3)).kind, BeatKind.ectopic)).toEqual([100]);
  });

  it('is artefact when it splits an ordinary interval', () => {
    expect(where(listed(times.toSpliced(101, 0, times[100] + 0.4)).kind, BeatKind.artefact)).toEqual([101]);
  });

  it('follows a gap when the one before was missed', () => {
    expect(where(listed(times.toSpliced(100, 1)).afterGap, 1)).toEqual([0, 100]);
  });

  it("keeps the file's label", () => {
    expect([...listed(times.slice(0, 5), ['N', 'V', 'L', '/', 'A']).kind]).toEqual([0, 1, 0, 2, 1]);
  });

  it('makes no epoch usable that holds none', () => {
    const usable = usableEpochs(listed(times.filter((time) => time < 60 || time > 150)));
    expect(where(usable, 0)).toEqual([2, 3, 4]);
  });
});

describe('the rhythm', () => {
  const cases: [SimulationOptions, string[]][] = [
    [{ ahi: 90 }, []],
    [{ ahi: 0, ageYears: 90 }, []],
    [{ ahi: 20, ageYears: 7 }, []],
    [{ ahi: 5, ageYears: 0.2 }, []],
    [{ rhythm: 'fibrillation' }, ['irregular']],
    [{ rhythm: 'ectopy' }, ['irregular']],
    [{ rhythm: 'paced' }, ['paced']],
  ];
  it.each(cases)('of a simulated night with %j is %j, from times and from the waveform', async (options, findings) => {
    const { timeSeconds, kind } = simulateStudy({ hours: 1, ...options }).truth.beats;
    const wavesOf = (beat: number) => (kind[beat] === BeatKind.ectopic ? VENTRICULAR : NORMAL);
    const drawn = await beatsOf(drawEcg([...timeSeconds], 3600, { rateHz: 128, wavesOf }), 128);
    const expected = { irregular: findings.includes('irregular'), paced: findings.includes('paced') };
    expect(assessRhythm(listed(timeSeconds))).toMatchObject(expected);
    expect(assessRhythm(drawn)).toMatchObject(expected);
    expect(where(usableEpochs(drawn), 0)).toEqual([]);
  });

  it('is irregular with every third beat a little early, though no beat stands out from that scatter', () => {
    let seconds = 0;
    const marks = Array.from(
      { length: 1500 },
      (_, beat) => (seconds += [1, 0.8, 1.05][beat % 3] * (0.9 + 0.03 * Math.sin(beat / 9))),
    );
    expect(assessRhythm(listed(marks)).irregular).toBe(true);
  });

  it.each([50, 130])('at a fixed %d beats a minute is paced', (bpm) => {
    const fixed = Array.from({ length: 1000 }, (_, beat) => Math.round((128 * 60 * beat) / bpm) / 128);
    expect(assessRhythm(listed(fixed)).paced).toBe(true);
  });

  it('of no beats is neither irregular nor paced', () => {
    const none = beatsFromList({ timeSeconds: new Float64Array(), symbols: null }, 60);
    expect(assessRhythm(none)).toEqual({
      irregular: false,
      paced: false,
      fibrillationShare: 0,
      ectopicShare: 0,
      pacedShare: 0,
    });
  });
});

describe("Shouldice's repair", () => {
  const steady = Array.from({ length: 60 }, (_, beat) => beat);
  const repaired = (marks: number[]) => {
    const unlabelled = { kind: new Uint8Array(marks.length), afterGap: new Uint8Array(marks.length) };
    return repairIntervals({ ...listed(marks), ...unlabelled });
  };
  const intact = { timeSeconds: Float64Array.from(steady.slice(1)), intervalSeconds: new Float64Array(59).fill(1) };

  it('drops a mark within 150 ms of the last', () => {
    expect(repaired(steady.toSpliced(31, 0, 30.1))).toEqual(intact);
  });

  it('splits a long interval by the mean of the five before', () => {
    expect(repaired(steady.toSpliced(30, 3))).toEqual(intact);
  });

  it('fills a gap that hides one beat', () => {
    expect(repairIntervals(listed(steady.toSpliced(30, 1)))).toEqual(intact);
  });

  it('leaves an early beat, and a hole of over ten seconds', () => {
    expect([...repaired(steady.with(30, 29.5)).intervalSeconds.subarray(29, 31)]).toEqual([0.5, 1.5]);
    expect([...repaired(steady.toSpliced(30, 12)).timeSeconds.subarray(28, 30)]).toEqual([29, 43]);
  });
});
