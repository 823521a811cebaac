import { FIBRILLATION } from '../../analysis/trust/fibrillation.ts';
import { FIBRILLATION_LAYOUT, fibrillationInputs } from '../../analysis/trust/fibrillation-inputs.ts';
import type { Random } from '../../core/random.ts';
import { lowerBound, quantiles } from '../../core/statistics.ts';
import { epochCount } from '../../core/time.ts';
import { type BeatTimes, degradeBeats, withFaults } from '../network/degrade.ts';
import type { MinuteTrainer } from './minute-trainer.ts';

/** Fibrillation that is missed gets scored as sinus rhythm, which is the graver fault. */
const FIBRILLATION_WEIGHT = 2;
/** The hard minutes of both kinds lie in the recordings of people who fibrillate. */
const PATIENT_WEIGHT = 3;

const BURSTS = { seconds: 600, share: 0.15, mostFaultyShare: 0.12 };

/** Learns from rhythm tables. A recording without one is taken to be free of fibrillation. */
export const FIBRILLATION_TRAINER: MinuteTrainer = {
  kind: FIBRILLATION,
  classNames: ['Minutes of fibrillation', 'Minutes of other rhythms'],
  recipe: {
    levels: [{ rowsPerFrame: 1, channels: 24, taps: 1, dilations: [1, 2, 4] }],
    steps: 3000,
    cropsPerStep: 16,
    cropFrames: 64,
    learningRate: 0.01,
    weightDecay: 0.1,
    mostMixed: 0,
    augmentation: {
      logSpeed: 0,
      logGain: 0.15,
      contextShifts: Array.from({ length: FIBRILLATION_LAYOUT.contextChannels }, (_, channel) =>
        channel === 0 ? 0 : 0.2,
      ),
    },
  },
  inputsOf: fibrillationInputs,
  // No ectopy is made up: at random it would look like fibrillation, and the heart patients' own is plentiful.
  vary: ({ beats, outputs }, random) =>
    degradeBeats(withNoisyBursts(withTwoPathways(beats, outputs[0].labels, random), random), beats.quality, random),
  label: ({ beats, fibrillation, durationSeconds }) => {
    const labels = new Float32Array(fibrillation ?? new Uint8Array(epochCount(durationSeconds, 60)));
    const weights = labels.map((label) => (label === 1 ? FIBRILLATION_WEIGHT : 1));
    return { beats, outputs: [{ labels, weights }], weight: fibrillation ? PATIENT_WEIGHT : 1 };
  },
};

/**
 * In many patients the AV node conducts by two pathways, or the atria half flutter, and the intervals gather around two
 * values. This draws each minute's intervals of fibrillation toward a short and a long one, and keeps the minute's length.
 */
function withTwoPathways(
  { timeSeconds: original, afterGap }: BeatTimes,
  labels: Float32Array,
  random: Random,
): BeatTimes {
  const timeSeconds = original.slice();
  let [pull, shortShare, ratio] = [0, 0, 0];
  labels.forEach((label, minute) => {
    if (minute % 30 === 0)
      [pull, shortShare, ratio] = [random.between(-0.5, 0.85), random.between(0.2, 0.8), random.between(1.3, 2)];
    const [first, end] = [minute, minute + 1].map((edge) => lowerBound(original, 60 * edge));
    if (label !== 1 || pull <= 0 || end - first < 3) return;
    const intervals = original.slice(first + 1, end).map((seconds, index) => seconds - original[first + index]);
    const [divide] = quantiles(intervals, [shortShare]);
    const drawn = intervals.map((seconds) => seconds ** (1 - pull) * (seconds > divide ? ratio : 1) ** pull);
    const scale = (original[end - 1] - original[first]) / drawn.reduce((sum, seconds) => sum + seconds);
    drawn.forEach((seconds, index) => (timeSeconds[first + index + 1] = timeSeconds[first + index] + scale * seconds));
  });
  return { timeSeconds, afterGap };
}

/** A detector that loses its way for some minutes makes any rhythm irregular, and that is no fibrillation. */
function withNoisyBursts(beats: BeatTimes, random: Random): BeatTimes {
  const shares = Array.from({ length: epochCount(beats.timeSeconds.at(-1) ?? 0, BURSTS.seconds) + 1 }, () =>
    random.uniform() < BURSTS.share ? BURSTS.mostFaultyShare * random.uniform() : 0,
  );
  return withFaults(beats, (seconds) => shares[Math.floor(seconds / BURSTS.seconds)], random);
}
