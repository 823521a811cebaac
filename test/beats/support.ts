import { defaultModel } from '../../shared/analysis/default-models.ts';
import * as rhythm from '../../shared/analysis/trust/rhythm.ts';
import { readFileSync } from 'node:fs';
import { compareBeats, referenceBeats } from '../../shared/beats/compare-beats.ts';
import { type DetectorName, findBeats, joinBeatChunks } from '../../shared/beats/find-beats.ts';
import { diskFile, withDiskStore } from '../../shared/core/disk-store.ts';
import { seededRandom } from '../../shared/core/random.ts';
import { readAnnotations } from '../../shared/formats/annotations.ts';
import { openFiles } from '../../shared/formats/open.ts';
import { createSampleReader } from '../../shared/formats/samples.ts';
import { sharedPath } from '../support/real-data.ts';

export type Wave = [centreSeconds: number, widthSeconds: number, height: number];

export const QRS: Wave[] = [
  [-0.026, 0.008, -0.1],
  [0, 0.011, 1],
  [0.028, 0.009, -0.25],
];
export const NORMAL: Wave[] = [[-0.16, 0.022, 0.12], ...QRS, [0.25, 0.045, 0.25]];
export const VENTRICULAR: Wave[] = [
  [0, 0.028, -1.5],
  [0.26, 0.06, 0.5],
];

/** Beat times that sway with breathing and drift slowly, as a sinus rhythm does. */
export function sinusTimes(seconds: number, bpm = 65) {
  const times: number[] = [];
  for (let time = 0.5; time < seconds - 0.5;) {
    times.push(time);
    time += (60 / bpm) * (1 + 0.03 * Math.sin(1.5 * time) + 0.02 * Math.sin(time / 23));
  }
  return times;
}

interface Drawing {
  rateHz?: number;
  noise?: number;
  wavesOf?: (beat: number) => Wave[];
}

/** An ECG of Gaussian waves, whose R peaks lie exactly at the given times. */
export function drawEcg(times: number[], seconds: number, drawing: Drawing = {}) {
  const { rateHz = 250, noise = 0.01, wavesOf = () => NORMAL } = drawing;
  const random = seededRandom(1);
  const samples = new Float32Array(Math.round(seconds * rateHz));
  for (let index = 0; index < samples.length; index++) samples[index] = noise * 3.46 * (random.uniform() - 0.5);
  times.forEach((time, beat) => {
    for (const [centre, width, height] of wavesOf(beat)) {
      const first = Math.max(0, Math.ceil((time + centre - 5 * width) * rateHz));
      for (let index = first; index < Math.min(samples.length, (time + centre + 5 * width) * rateHz); index++) {
        samples[index] += height * Math.exp(-0.5 * ((index / rateHz - time - centre) / width) ** 2);
      }
    }
  });
  return samples;
}

export const leadOf = (samples: Float32Array, sampleRateHz: number, offsetSeconds = 0) => ({
  sampleRateHz,
  sampleCount: samples.length,
  offsetSeconds,
  read: async (first: number, count: number) => samples.subarray(first, first + count),
});

export async function beatsOf(ecg: Float32Array | Float32Array[], rateHz = 250, detector?: DetectorName) {
  const leads = (Array.isArray(ecg) ? ecg : [ecg]).map((samples) => leadOf(samples, rateHz));
  const endSeconds = leads[0].sampleCount / rateHz;
  return joinBeatChunks([await findBeats(leads, { startSeconds: 0, endSeconds }, detector)], endSeconds);
}

type Beats = Awaited<ReturnType<typeof beatsOf>>;

export function tally(beats: Beats, times: number[]) {
  return compareBeats(beats, { timeSeconds: times, kind: times.map(() => 0), unscored: [] }).beats;
}

export const allFound = (times: number[]) => ({ found: times.length, missed: 0, false: 0 });

export const outside = (times: number[], start: number, end: number) =>
  times.filter((time) => time < start || time > end);

export function worstErrorSeconds(beats: Beats, times: ArrayLike<number>) {
  if (beats.timeSeconds.length !== times.length) return Infinity;
  return beats.timeSeconds.reduce((worst, time, beat) => Math.max(worst, Math.abs(time - times[beat])), 0);
}

/** A real WFDB record, such as mitdb/101, with its reference beats. */
export function loadRecord(name: string, annotationFile = `${name}.atr`) {
  return withDiskStore(async (store) => {
    const [{ channels }] = (await openFiles([diskFile(sharedPath('data', `${name}.hea`))], store)).recordings;
    const reader = createSampleReader(store);
    const leads = [];
    for (const channel of channels) leads.push(await reader.read(channel, 0, channel.sampleCount));
    const annotations = (await readAnnotations(diskFile(sharedPath('data', annotationFile)), store)) ?? [];
    return { leads, annotations, reference: referenceBeats(annotations) };
  });
}

export const loadNumbers = (path: string) =>
  readFileSync(sharedPath('data', path), 'utf8').trim().split('\n').map(Number).filter(Number.isFinite);

export const assessRhythm = (beats) => rhythm.assessRhythm(beats, defaultModel('fibrillation'));
