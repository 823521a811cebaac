// This runs on the second thread, and does what second-thread.ts asks of it.
import type { MessagePort } from 'node:worker_threads';
import type { ModelSet } from '../../artifacts/artifact.ts';
import { type BeatChunk, SAMPLES_PER_READ } from '../../beats/find-beats.ts';
import { withDiskStore } from '../../core/disk-store.ts';
import type { NightSignals } from '../../features/night-signals.ts';
import { createSampleReader } from '../../formats/samples.ts';
import type { MethodFindings } from '../../methods/findings.ts';
import { runMethods } from '../../methods/method-table.ts';
import { findChunkBeats } from '../extract.ts';
import type { StudyPlan } from '../plan.ts';

export interface HelperJob {
  plan: StudyPlan;
  /** Both threads see this memory. A chunk is 1 once either has taken it. */
  taken: Int32Array;
}

export interface MethodsRequest {
  key: string;
  signals: NightSignals;
  models: ModelSet;
}

export interface HelperAnswer {
  key: string;
  value: BeatChunk | MethodFindings;
}

/** Gives the key of the answer that holds a chunk's beats. */
export function chunkKey(chunkIndex: number): string {
  return `chunk ${chunkIndex}`;
}

/** Takes a chunk for this thread, unless the other has it. */
export function takeChunk(taken: Int32Array, chunkIndex: number): boolean {
  return Atomics.exchange(taken, chunkIndex, 1) === 0;
}

/** Finds beats from the last chunk back to one that is taken, and then runs the methods on each night that it is sent. */
export async function help({ plan, taken }: HelperJob, port: MessagePort): Promise<void> {
  const answer = (own: HelperAnswer): void => port.postMessage(own);
  await withDiskStore(async (store) => {
    const reader = createSampleReader(store);
    for (let chunkIndex = taken.length - 1; chunkIndex >= 0 && takeChunk(taken, chunkIndex); chunkIndex--) {
      answer({
        key: chunkKey(chunkIndex),
        value: await findChunkBeats(plan, chunkIndex, reader, SAMPLES_PER_READ.disk),
      });
    }
  });
  port.on('message', ({ key, signals, models }: MethodsRequest) => answer({ key, value: runMethods(signals, models) }));
}
