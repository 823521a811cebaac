// These loops sum over the beats of each minute or epoch. A beat outside the arrays' steps is passed over.
import { Bytes, Doubles, Floats, Integers } from '../support/arrays';
import { BeatKind } from '../support/beat-rows';

/** Says whether a time lies in an epoch that is marked usable. */
export function isUsableAt(usable: Bytes, seconds: f64, epochSeconds: f64): bool {
  return seconds >= 0 && seconds < epochSeconds * usable.length && usable[<i32>(seconds / epochSeconds)] === 1;
}

/** Says whether the time since the mark before is an RR interval between two real beats. */
export function endsInterval(kind: Bytes, afterGap: Bytes, beat: i32): bool {
  return afterGap[beat] === 0 && kind[beat] !== BeatKind.artefact && kind[beat - 1] !== BeatKind.artefact;
}

/**
 * Counts each minute's usable beats by kind. `counts` holds all the minutes of the first kind, then all of the second,
 * and so on.
 */
export function countKinds(
  counts: Integers,
  minutes: i32,
  times: Doubles,
  kind: Bytes,
  usable: Bytes,
  epochSeconds: f64,
): void {
  for (let beat = 0, beats = times.length; beat < beats; beat++) {
    if (times[beat] >= 60.0 * minutes || !isUsableAt(usable, times[beat], epochSeconds)) continue;
    counts[<i32>kind[beat] * minutes + <i32>(times[beat] / 60)] += 1;
  }
}

/** Counts each minute's usable beats that are labelled ectopic, or whose interval is a notch between two longer. */
export function countEctopy(
  counts: Integers,
  times: Doubles,
  kind: Bytes,
  usable: Bytes,
  epochSeconds: f64,
  ofBefore: f64,
  ofAfter: f64,
): void {
  for (let beat = 2, end = times.length - 1; beat < end; beat++) {
    const own = times[beat] - times[beat - 1];
    const isNotch =
      own < ofBefore * (times[beat - 1] - times[beat - 2]) && own < ofAfter * (times[beat + 1] - times[beat]);
    if (kind[beat] !== BeatKind.ectopic && !(isNotch && kind[beat] === BeatKind.normal)) continue;
    if (times[beat] < 60.0 * counts.length && isUsableAt(usable, times[beat], epochSeconds))
      counts[<i32>(times[beat] / 60)] += 1;
  }
}

/** Counts and sums the usable RR intervals that end in each step. */
export function sumIntervals(
  counts: Floats,
  sums: Doubles,
  stepSeconds: f64,
  times: Doubles,
  kind: Bytes,
  afterGap: Bytes,
  usable: Bytes,
  epochSeconds: f64,
): void {
  for (let beat = 1, beats = times.length; beat < beats; beat++) {
    if (!endsInterval(kind, afterGap, beat) || !isUsableAt(usable, times[beat], epochSeconds)) continue;
    const step = <i32>(times[beat] / stepSeconds);
    if (step >= counts.length) continue;
    counts[step] += 1;
    sums[step] += times[beat] - times[beat - 1];
  }
}

/** Adds up the seconds of each epoch that RR intervals cover. */
export function coverEpochs(covered: Doubles, times: Doubles, kind: Bytes, afterGap: Bytes, epochSeconds: f64): void {
  for (let beat = 1, beats = times.length; beat < beats; beat++) {
    if (!endsInterval(kind, afterGap, beat)) continue;
    if (!(times[beat] >= 0 && times[beat] < epochSeconds * (covered.length + 1))) continue;
    const epoch = <i32>(times[beat] / epochSeconds);
    const split = max(times[beat - 1], epochSeconds * epoch);
    if (epoch < covered.length) covered[epoch] += times[beat] - split;
    if (epoch > 0 && epoch <= covered.length) covered[epoch - 1] += split - times[beat - 1];
  }
}

/** Adds `seconds` to every time. */
export function shift(times: Doubles, seconds: f64): void {
  for (let beat = 0, beats = times.length; beat < beats; beat++) times[beat] += seconds;
}
