import { BeatKind } from '../../beats/beat-series.ts';
import type { Random } from '../../core/random.ts';
import type { TimedBeats } from '../../scoring/inputs/clean-intervals.ts';

const MOST_JITTER_SECONDS = 0.006;
const MOST_FAULTY_SHARE = 0.01;
const LOST_EPOCH_SHARE = 0.01;

/** The beats as a worse recorder would give them: jittered, some missed, some false or early, and some signal lost. */
export function degradeBeats(beats: TimedBeats, random: Random): TimedBeats {
  const jitterSeconds = random.between(0, MOST_JITTER_SECONDS);
  const faultyShare = MOST_FAULTY_SHARE * random.uniform() ** 2;
  const [times, kinds, gaps]: number[][] = [[], [], []];
  const add = (seconds: number, kind: number, afterGap: number): void => {
    times.push(seconds);
    kinds.push(kind);
    gaps.push(afterGap);
  };
  beats.timeSeconds.forEach((seconds, beat) => {
    const fault = beat === 0 || beats.afterGap[beat] === 1 ? Infinity : random.uniform() / faultyShare;
    if (fault < 2) {
      // A false beat, or an early one in place of the true one.
      add(seconds - random.between(0.2, 0.5) * (seconds - beats.timeSeconds[beat - 1]), BeatKind.normal, 0);
    }
    if (fault < 1 || fault >= 3) add(seconds + jitterSeconds * random.normal(), beats.kind[beat], beats.afterGap[beat]);
  });
  return {
    timeSeconds: new Float64Array(times),
    kind: new Uint8Array(kinds),
    afterGap: new Uint8Array(gaps),
    quality: beats.quality.map((quality) => (random.uniform() < LOST_EPOCH_SHARE ? 0 : quality)),
  };
}
