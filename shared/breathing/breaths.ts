// This file finds each breath in a respiratory signal, and its size against the breathing before and after it.
import { clamp, median, quantiles } from '../core/statistics.ts';
import { epochCount, type Span } from '../core/time.ts';
import type { RespiratorySignal } from '../features/night-signals.ts';
import { loops } from '../signal/loops.ts';

const WORKING_RATE_HZ = 5;
/** The excursion is taken over blocks this long, which hold a whole breath at any age. */
export const EXCURSION_BLOCK_SECONDS = 5;
/** The baseline is this quantile of two minutes' excursions: the quiet breath when breathing is steady, and the large ones between apneas. */
const BASELINE = { blocks: 24, quantile: 0.8, low: 0.25, high: 0.92, leastBlocks: 6 };
const LONGEST_BRIDGE_SECONDS = 2;
const LEAST_SAMPLES_PER_BREATH = 3;
const DENSE_RATIO = 1.8;
const UNSTEADY_RATIO = 2.5;
/** A slower move is a sensor's drift. */
const LONGEST_HALF_BREATH_SECONDS = 3;
/** A baseline under this share of the night's larger ones is a sensor that has come off. */
const LEAST_BASELINE_SHARE = 0.06;
/** A turn smaller than this share of the baseline is noise or the heartbeat. */
const LEAST_TURN_SHARE = 0.06;
/** Breathing is at its opposite half a breath later, and noise is not. */
const RHYTHM = { blocks: 36, longestHalfBreathSeconds: 4, leastCorrelation: 0.22 };

/**
 * A half breath is one move in or out. A thermistor may rest at either end during an apnea, so neither is taken for the
 * pause.
 */
export interface HalfBreath extends Span {
  /** The size is the excursion over the baseline's, so a usual breath has 1. */
  size: number;
  /**
   * Where breathing is unsteady, this compares the excursion with the largest breaths nearby. The AASM measures an
   * apnea so.
   */
  sizeOfLargest: number;
}

export interface Breaths {
  halfBreaths: HalfBreath[];
  /** A block has 1 if the sensor follows the breathing in it. */
  usable: Uint8Array;
  /** A usual breath lasts this long. */
  periodSeconds: number;
  /** Says whether the middle of a span holds one value throughout, which no living sensor does. */
  isStill(span: Span): boolean;
}

/** Finds the breaths at any rate from 1 Hz. Nasal pressure grows with the square of the flow, so its sizes are square roots. */
export function findBreaths(signal: RespiratorySignal, isPressure = false): Breaths {
  const { samples, sampleRateHz } = bridged(averagedDown(signal));
  const blocks = epochCount(samples.length / sampleRateHz, EXCURSION_BLOCK_SECONDS);
  const blockStart = (block: number): number =>
    Math.min(samples.length, Math.round(block * EXCURSION_BLOCK_SECONDS * sampleRateHz));
  const excursions = new Float32Array(blocks).map((_, block) =>
    excursionOf(samples, blockStart(block), blockStart(block + 1)),
  );
  const [usual, lows, highs] = [BASELINE.quantile, BASELINE.low, BASELINE.high].map((quantile) =>
    levelsOf(excursions, quantile),
  );
  // Where events fill nearly all of the time, only the very largest excursions are breaths.
  const baselines = usual.map((level, block) => (level < highs[block] / DENSE_RATIO ? highs[block] : level));
  const isUnsteady = (block: number): boolean => baselines[block] > UNSTEADY_RATIO * lows[block];
  const exponent = isPressure ? 0.5 : 1;
  const leastBaseline = LEAST_BASELINE_SHARE ** (1 / exponent) * quantiles(baselines, [0.9])[0];
  const usable = Uint8Array.from(baselines, (baseline, block) =>
    Number(baseline > leastBaseline && excursions[block] >= 0),
  );
  for (let first = 0; first < blocks; first += RHYTHM.blocks) {
    const from = Math.max(0, Math.min(first, blocks - RHYTHM.blocks));
    if (hasRhythm(samples.subarray(blockStart(from), blockStart(from + RHYTHM.blocks)), sampleRateHz)) continue;
    // A few gasps between apneas have no rhythm either, but noise does not come in bursts.
    for (let block = first; block < first + RHYTHM.blocks; block++) if (!isUnsteady(block)) usable[block] = 0;
  }

  const blockAt = (sample: number): number => Math.floor(sample / sampleRateHz / EXCURSION_BLOCK_SECONDS);
  const turns = turningPoints(samples, (sample) => LEAST_TURN_SHARE ** (1 / exponent) * baselines[blockAt(sample)]);
  const halfBreaths = turns.slice(1).map((turn, index): HalfBreath => {
    const { first, end, excursion } = steepestPart(
      samples,
      turns[index],
      turn,
      Math.round(LONGEST_HALF_BREATH_SECONDS * sampleRateHz),
    );
    const block = blockAt(first);
    const size = (excursion / baselines[block]) ** exponent;
    const sizeOfLargest = isUnsteady(block) ? (excursion / highs[block]) ** exponent : size;
    return { startSeconds: first / sampleRateHz, endSeconds: end / sampleRateHz, size, sizeOfLargest };
  });
  const periods = new Float32Array(halfBreaths.length).map((_, index) =>
    index >= 2 &&
    halfBreaths[index].size > 0.5 &&
    halfBreaths[index - 1].size > 0.5 &&
    halfBreaths[index - 2].size > 0.5
      ? halfBreaths[index].startSeconds - halfBreaths[index - 2].startSeconds
      : NaN,
  );
  const periodSeconds = median(periods) || 4;
  // Too few samples to a breath beat against it, and the swell and fade would pass for events.
  if (periodSeconds * sampleRateHz < LEAST_SAMPLES_PER_BREATH) usable.fill(0);
  const isStill = ({ startSeconds, endSeconds }: Span): boolean => {
    const quarter = (endSeconds - startSeconds) / 4;
    return (
      excursionOf(
        samples,
        Math.floor((startSeconds + quarter) * sampleRateHz),
        Math.ceil((endSeconds - quarter) * sampleRateHz),
      ) === 0
    );
  };
  return { halfBreaths, usable, periodSeconds: clamp(periodSeconds, 0.8, 6), isStill };
}

function averagedDown(signal: RespiratorySignal): RespiratorySignal {
  const factor = Math.floor(signal.sampleRateHz / WORKING_RATE_HZ);
  if (factor < 2) return signal;
  const source = signal.samples;
  const samples = new Float32Array(Math.floor(source.length / factor));
  for (let index = 0, at = 0; index < samples.length; index++) {
    let sum = 0;
    for (const end = at + factor; at < end; at++) sum += source[at];
    samples[index] = sum / factor;
  }
  return { samples, sampleRateHz: signal.sampleRateHz / factor };
}

/** A straight line replaces a few missing samples, which would otherwise cost the whole event around them. */
function bridged({ samples: given, sampleRateHz }: RespiratorySignal): RespiratorySignal {
  const samples = given.slice();
  for (let index = 0, last = -Infinity; index < samples.length; index++) {
    if (Number.isNaN(samples[index])) continue;
    if (index - last - 1 <= LONGEST_BRIDGE_SECONDS * sampleRateHz) {
      for (let at = last + 1; at < index; at++)
        samples[at] = samples[last] + ((samples[index] - samples[last]) * (at - last)) / (index - last);
    }
    last = index;
  }
  return { samples, sampleRateHz };
}

/** It is NaN if a sample is missing. */
function excursionOf(samples: Float32Array, first: number, end: number): number {
  let [lowest, highest] = [Infinity, -Infinity];
  for (let index = first; index < end; index++) {
    lowest = Math.min(lowest, samples[index]);
    highest = Math.max(highest, samples[index]);
  }
  return end > first ? highest - lowest : NaN;
}

/** The lower of the baselines before and after counts, so that a turn in bed or a slipping sensor is a step and no event. */
function levelsOf(excursions: Float32Array, quantile: number): Float32Array {
  const levels = new Float32Array(excursions.length + BASELINE.blocks);
  loops.trailingQuantiles([levels], excursions, BASELINE.blocks, quantile, BASELINE.leastBlocks);
  return excursions.map((_, block) => {
    const lower = Math.min(levels[block], levels[block + BASELINE.blocks]);
    return lower < Infinity ? lower : NaN;
  });
}

/** It correlates the steps over half a second or more, which drift does not touch. */
function hasRhythm(samples: Float32Array, sampleRateHz: number): boolean {
  const step = Math.max(1, Math.round(sampleRateHz * 0.4));
  const count = Math.floor(samples.length / step) - 1;
  const rises = new Float32Array(Math.max(0, count));
  for (let index = 0; index < count; index++)
    rises[index] =
      Math.sign(samples[(index + 1) * step] - samples[index * step]) *
        Math.sqrt(Math.abs(samples[(index + 1) * step] - samples[index * step])) || 0;
  const productAt = (lag: number): number => {
    let sum = 0;
    for (let index = lag; index < count; index++) sum += rises[index] * rises[index - lag];
    return sum;
  };
  const limit = RHYTHM.leastCorrelation * productAt(0);
  // Neighbouring steps of any noise oppose each other, so they do not count, and a breath that short shows by its repeat.
  for (let lag = 2; lag * step <= RHYTHM.longestHalfBreathSeconds * sampleRateHz; lag++)
    if (Math.abs(productAt(lag)) > limit) return true;
  return false;
}

/** Gives the peaks and troughs in turn, each at least `leastTurnAt` from the last. */
function turningPoints(samples: Float32Array, leastTurnAt: (sample: number) => number): number[] {
  const turns: number[] = [];
  for (let index = 0, extreme = 0, direction = -1; index < samples.length; index++) {
    const change = direction * (samples[index] - samples[extreme]);
    if (change > 0 || Number.isNaN(samples[extreme])) extreme = index;
    else if (change < 0 && -change >= leastTurnAt(index)) {
      turns.push(extreme);
      extreme = index;
      direction = -direction;
    }
  }
  return turns;
}

/** A turning point may lie anywhere in a flat pause, so a half breath is the part between two in which the signal really moves. */
function steepestPart(
  samples: Float32Array,
  from: number,
  to: number,
  mostSamples: number,
): { first: number; end: number; excursion: number } {
  const length = Math.min(mostSamples, to - from);
  let [first, excursion] = [from, 0];
  for (let start = from; start + length <= to; start++) {
    const change = Math.abs(samples[start + length] - samples[start]);
    if (!(change > excursion)) continue;
    first = start;
    excursion = change;
  }
  let end = first + length;
  const [startValue, endValue] = [samples[first], samples[end]];
  while (first + 1 < end && Math.abs(samples[first + 1] - startValue) < excursion / 10) first++;
  while (end - 1 > first && Math.abs(samples[end - 1] - endValue) < excursion / 10) end--;
  return { first, end, excursion };
}
