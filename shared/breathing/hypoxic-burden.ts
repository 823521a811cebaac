import { mean } from '../core/statistics.ts';

const BASELINE_SECONDS = 100;
const SEARCH_SECONDS = { before: 60, after: 90 };

/**
 * Gives the area of the falls of SpO2 that follow events, in percent times minutes, after Azarbarzin et al. (Eur Heart J
 * 40:1149, 2019). Each is measured under the highest SpO2 of the 100 s before its event ends, within one window for the
 * whole night: from peak to peak of the mean fall.
 */
export function desaturationArea(spo2Percent: Float32Array, eventEndsSeconds: readonly number[]): number {
  const ends = eventEndsSeconds.map(Math.round);
  const meanFall = Array.from({ length: SEARCH_SECONDS.before + SEARCH_SECONDS.after }, (_, step) =>
    mean(ends.map((end) => spo2Percent[end + step - SEARCH_SECONDS.before] ?? NaN)),
  );
  const extremeWithin = (first: number, end: number, sign: number): number => {
    let best = first;
    for (let step = first; step < end; step++) if (sign * meanFall[step] > sign * meanFall[best]) best = step;
    return best;
  };
  const nadir = extremeWithin(SEARCH_SECONDS.before, 2 * SEARCH_SECONDS.before, -1);
  const [first, last] = [
    extremeWithin(nadir - SEARCH_SECONDS.before, nadir, 1),
    extremeWithin(nadir, meanFall.length, 1),
  ];
  let [area, countedTo] = [0, 0];
  for (const end of ends) {
    const baseline = Math.max(
      ...spo2Percent.subarray(Math.max(0, end - BASELINE_SECONDS), end).filter((percent) => percent > 0),
    );
    // Where two events' windows overlap, a second counts once.
    const from = Math.max(countedTo, end + first - SEARCH_SECONDS.before);
    countedTo = end + last - SEARCH_SECONDS.before;
    for (let second = from; second < countedTo; second++) area += Math.max(0, baseline - spo2Percent[second]) || 0;
  }
  return area / 60;
}
