import type { BeatSeries } from '../beats/beat-series.ts';
import { decodeBeatChunk, encodeBeatChunk, findBeats, joinBeatChunks } from '../beats/find-beats.ts';
import { beatsFromList } from '../beats/listed-beats.ts';
import type { FileStore } from '../core/file-store.ts';
import { createSampleReader, readBeats } from '../formats/samples.ts';
import { timedSignal } from './placed-signals.ts';
import type { StudyPlan } from './plan.ts';

export type ChunkLoader = (chunkIndex: number) => Promise<Uint8Array>;

/** The beats of one chunk of the ECG, encoded for storage. Empty for a study with no ECG. */
export async function extractChunk(plan: StudyPlan, chunkIndex: number, store: FileStore): Promise<Uint8Array> {
  if (plan.ecg.length === 0) return new Uint8Array();
  const reader = createSampleReader(store);
  const leads = plan.ecg.map((placed) => timedSignal(placed, reader));
  return encodeBeatChunk(await findBeats(leads, plan.chunks[chunkIndex], plan.details.detector));
}

/** All the study's beats: its chunks joined, or those that a file lists. Chunks are extracted here by default. */
export async function gatherBeats(
  plan: StudyPlan,
  store: FileStore,
  loadChunk: ChunkLoader = (chunkIndex) => extractChunk(plan, chunkIndex, store),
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
  const chunks = [];
  for (let index = 0; index < plan.chunks.length; index++) chunks.push(decodeBeatChunk(await loadChunk(index)));
  return joinBeatChunks(chunks, plan.durationSeconds);
}
