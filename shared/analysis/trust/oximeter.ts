import { HOUR_SECONDS } from '../../core/time.ts';

/** The longest run of one value in 57 real nights of whole percentages was 34 minutes. */
const STUCK_SECONDS = HOUR_SECONDS;

export const STUCK_OXIMETER_WARNING =
  'SpO2 stays at one value for an hour or more, as from a stuck sensor. That time was left out.';

/** SpO2 without the runs in which it never changes, which would pass for healthy breathing; null if there are none. */
export function withoutStuckRuns(spo2Percent: Float32Array): Float32Array | null {
  let masked: Float32Array | null = null;
  let [first, runPercent, runSeconds] = [0, NaN, 0];
  for (let second = 0; second <= spo2Percent.length; second++) {
    const percent = second < spo2Percent.length ? spo2Percent[second] : Infinity;
    if (Number.isNaN(percent)) continue;
    if (percent !== runPercent) {
      if (runSeconds >= STUCK_SECONDS) masked = (masked ?? spo2Percent.slice()).fill(NaN, first, second);
      [first, runPercent, runSeconds] = [second, percent, 0];
    }
    runSeconds++;
  }
  return masked;
}

/** In each of 57 real nights, also when thinned to a value every 10 s, over 15% of the runs of one value were brief. */
const BRIEF = { seconds: 12, leastShare: 0.03 };

/** Whether the values hardly ever change in quick succession, as when a minute's reading is repeated each second. */
export function isCoarse(spo2Percent: Float32Array): boolean {
  const values = spo2Percent.filter((percent) => !Number.isNaN(percent));
  let [first, runCount, briefCount] = [0, 0, 0];
  values.forEach((percent, second) => {
    if (percent === values[first]) return;
    runCount++;
    if (second - first <= BRIEF.seconds) briefCount++;
    first = second;
  });
  return briefCount < BRIEF.leastShare * runCount;
}
