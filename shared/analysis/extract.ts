import type { BeatSeries } from '../beats/beat-series.ts';
import { type BeatChunk, BeatJoiner, decodeBeatChunk, encodeBeatChunk, findBeats } from '../beats/find-beats.ts';
import { beatsFromList } from '../beats/listed-beats.ts';
import type { FileStore } from '../core/file-store.ts';
import { createSampleReader, readBeats, type SampleReader } from '../formats/samples.ts';
import { timedSignal } from './signals/placed-signals.ts';
import type { StudyPlan } from './plan.ts';

/** Gives a chunk's beats, as they were found or as `extractChunk` encoded them. */
export type ChunkLoader = (chunkIndex: number) => Promise<BeatChunk | Uint8Array>;

/** Finds the beats of one chunk of a study's ECG. */
export function findChunkBeats(
  plan: StudyPlan,
  chunkIndex: number,
  reader: SampleReader,
  samplesPerRead?: number,
): Promise<BeatChunk> {
  const leads = plan.ecg.map((placed) => timedSignal(placed, reader));
  return findBeats(leads, plan.chunks[chunkIndex], plan.details.detector, samplesPerRead);
}

/** Finds the beats of one chunk, and encodes them for storage. The bytes are empty for a study with no ECG. */
export async function extractChunk(plan: StudyPlan, chunkIndex: number, store: FileStore): Promise<Uint8Array> {
  return plan.ecg.length === 0
    ? new Uint8Array()
    : encodeBeatChunk(await findChunkBeats(plan, chunkIndex, createSampleReader(store)));
}

/** Gives all the study's beats: its chunks joined, or those that a file lists. Without a loader, it finds each chunk's beats itself. */
export async function gatherBeats(
  plan: StudyPlan,
  store: FileStore,
  loadChunk: ChunkLoader = (chunkIndex) => findChunkBeats(plan, chunkIndex, createSampleReader(store)),
): Promise<BeatSeries | null> {
  if (plan.beats) {
    const { channel, offsetSeconds } = plan.beats;
    const listed = await readBeats(store, channel);
    return beatsFromList(
      { ...listed, timeSeconds: listed.timeSeconds.map((seconds) => seconds + offsetSeconds) },
      plan.durationSeconds,
    );
  }
  if (plan.ecg.length === 0) return null;
  const joiner = new BeatJoiner(plan.durationSeconds);
  for (let index = 0; index < plan.chunks.length; index++) {
    const chunk = await loadChunk(index);
    joiner.add(chunk instanceof Uint8Array ? decodeBeatChunk(chunk) : chunk);
  }
  return joiner.finish();
}
