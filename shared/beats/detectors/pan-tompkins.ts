import { mean } from '../../core/statistics.ts';
import { bandGain, perRate, quadratureTaps } from '../../signal/filters.ts';
import type { ShapeAnalysis } from '../waveform/kernel.ts';
import { analyseShapes, findPeaks } from '../waveform/peaks.ts';
import { filtered, type WorkingSignal } from '../waveform/working-signal.ts';

const LOW_HZ = 5;
const HIGH_HZ = 15;
const FILTER_ORDER = 3;
const FILTER_REACH_SECONDS = 0.2;
const INTEGRATION_SECONDS = 0.15;
const PEAK_REACH_SECONDS = 0.1;
const REFRACTORY_SECONDS = 0.2;
const T_WAVE_SECONDS = 0.36;
const LEARNING_SECONDS = 2;
const RELEARN_AFTER_SECONDS = 3;
const AVERAGED_INTERVALS = 8;
const MISSED_RATIO = 1.66;
const THRESHOLD_SHARE = 0.25;
const UPDATE_WEIGHT = 0.125;
const SEARCH_BACK_WEIGHT = 0.25;
const LARGEST_UPDATE_RATIO = 3;

interface Peak {
  /** The band-passed signal is largest here. */
  position: number;
  seconds: number;
  integrated: number;
  banded: number;
  slope: number;
}

/** The running heights of QRS and of noise peaks in one signal. */
class Levels {
  #signal = 0;
  #noise = 0;

  get threshold(): number {
    return this.#noise + THRESHOLD_SHARE * (this.#signal - this.#noise);
  }

  learn(heights: number[]): void {
    this.#signal = Math.max(...heights);
    this.#noise = Math.min(this.#signal / 10, ...heights);
  }

  addBeat(height: number, weight: number): void {
    this.#signal += weight * (Math.min(height, LARGEST_UPDATE_RATIO * this.#signal) - this.#signal);
  }

  addNoise(height: number): void {
    this.#noise += UPDATE_WEIGHT * (Math.min(height, this.#signal) - this.#noise);
  }
}

/**
 * Runs the detector of Pan and Tompkins (1985), with its two sets of thresholds, search-back and T-wave test. So that
 * an artefact cannot blind it, one peak moves a level only so far, and the levels are learnt anew after 3 s without a
 * beat.
 */
export function detectByPanTompkins(signal: WorkingSignal): ShapeAnalysis {
  const peaks = measurePeaks(signal);
  const [integrated, banded] = [new Levels(), new Levels()];
  const beats: Peak[] = [];
  let passedOver: Peak[] = [];
  let learntSeconds = -Infinity;

  const qualifies = (peak: Peak, share: number): boolean =>
    peak.integrated > share * integrated.threshold && peak.banded > share * banded.threshold && mayFollow(beats, peak);
  const accept = (peak: Peak, weight: number): void => {
    beats.push(peak);
    integrated.addBeat(peak.integrated, weight);
    banded.addBeat(peak.banded, weight);
    passedOver = passedOver.filter(({ seconds }) => seconds > peak.seconds);
  };

  peaks.forEach((peak, index) => {
    const lastSeconds = beats.at(-1)?.seconds ?? -Infinity;
    if (passedOver.length > 0 && peak.seconds - lastSeconds > MISSED_RATIO * averageInterval(beats)) {
      const [missed] = passedOver.filter((other) => qualifies(other, 0.5)).sort((a, b) => b.integrated - a.integrated);
      if (missed) accept(missed, SEARCH_BACK_WEIGHT);
    }
    if (peak.seconds - Math.max(learntSeconds, beats.at(-1)?.seconds ?? -Infinity) > RELEARN_AFTER_SECONDS) {
      const ahead = peaks.slice(index, index + LEARNING_SECONDS / PEAK_REACH_SECONDS);
      const learning = ahead.filter(({ seconds }) => seconds < peak.seconds + LEARNING_SECONDS);
      integrated.learn(learning.map((other) => other.integrated));
      banded.learn(learning.map((other) => other.banded));
      learntSeconds = peak.seconds;
      passedOver = [];
    }
    if (qualifies(peak, 1)) return accept(peak, UPDATE_WEIGHT);
    integrated.addNoise(peak.integrated);
    banded.addNoise(peak.banded);
    passedOver.push(peak);
  });
  return analyseShapes(
    signal,
    beats.map(({ position }) => position),
  );
}

function mayFollow(beats: Peak[], peak: Peak): boolean {
  const last = beats.at(-1);
  if (!last) return true;
  const interval = peak.seconds - last.seconds;
  return interval >= T_WAVE_SECONDS || (interval >= REFRACTORY_SECONDS && peak.slope >= last.slope / 2);
}

function averageInterval(beats: Peak[]): number {
  const recent = beats.slice(-AVERAGED_INTERVALS - 1);
  return mean(recent.slice(1).map(({ seconds }, index) => seconds - recent[index].seconds));
}

const stageTaps = perRate((rateHz) => ({
  band: quadratureTaps(bandGain(LOW_HZ, HIGH_HZ, FILTER_ORDER), FILTER_REACH_SECONDS, rateHz).even,
  derivative: [1, 2, 0, -2, -1],
  integration: new Float32Array(2 * Math.round((INTEGRATION_SECONDS * rateHz) / 2) + 1).fill(1),
}));

function measurePeaks(signal: WorkingSignal): Peak[] {
  const taps = stageTaps(signal.rateHz);
  const banded = filtered(signal.samples, taps.band);
  const squared = filtered(banded, taps.derivative);
  for (let index = 0; index < squared.length; index++) squared[index] **= 2;
  const integrated = filtered(squared, taps.integration);
  const reach = taps.integration.length >> 1;
  return Array.from(findPeaks(signal, integrated, PEAK_REACH_SECONDS), (middle) => {
    let position = middle;
    let steepest = 0;
    for (let index = middle - reach; index <= middle + reach; index++) {
      if (Math.abs(banded[index]) > Math.abs(banded[position])) position = index;
      steepest = Math.max(steepest, squared[index]);
    }
    const heights = { integrated: integrated[middle], banded: Math.abs(banded[position]), slope: Math.sqrt(steepest) };
    return { position, seconds: position / signal.rateHz, ...heights };
  });
}
