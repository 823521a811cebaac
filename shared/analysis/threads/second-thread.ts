import { Worker } from 'node:worker_threads';
import type { ModelSet } from '../../artifacts/artifact.ts';
import type { BeatChunk } from '../../beats/find-beats.ts';
import type { NightSignals } from '../../features/night-signals.ts';
import type { MethodFindings } from '../../methods/findings.ts';
import { METHODS, runMethods } from '../../methods/method-table.ts';
import type { ChunkLoader } from '../extract.ts';
import type { StudyPlan } from '../plan.ts';
import { chunkKey, type HelperAnswer, type HelperJob, type MethodsRequest, takeChunk } from './helper.ts';

/**
 * Lends one study a second core, for some of its chunks and for the published methods. Whatever the helper fails to do
 * is done again on this thread, so a fault is thrown just as it is without one.
 */
export class SecondThread {
  readonly #helper: Worker;
  readonly #taken: Int32Array;
  readonly #answers = new Map<string, HelperAnswer['value']>();
  readonly #waiting: (() => void)[] = [];
  #hasEnded = false;
  #nightCount = 0;

  constructor(plan: StudyPlan, helperUrl: URL) {
    this.#taken = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT * plan.chunks.length));
    const wake = (): void => this.#waiting.splice(0).forEach((resume) => resume());
    this.#helper = new Worker(helperUrl, { workerData: { plan, taken: this.#taken } satisfies HelperJob })
      .on('message', ({ key, value }: HelperAnswer) => {
        this.#answers.set(key, value);
        wake();
      })
      .on('error', () => undefined)
      .on('exit', () => {
        this.#hasEnded = true;
        wake();
      });
  }

  /** Gives a chunk's beats, from `findOwn` unless the helper has taken it. Ask for the chunks in order. */
  async loadChunk(chunkIndex: number, findOwn: ChunkLoader): ReturnType<ChunkLoader> {
    const found = takeChunk(this.#taken, chunkIndex) ? undefined : await this.#answerTo(chunkKey(chunkIndex));
    return (found as BeatChunk | undefined) ?? findOwn(chunkIndex);
  }

  /** Sets the helper to run the published methods, and gives the function that waits for their findings. */
  startMethods(signals: NightSignals, models: ModelSet): () => Promise<MethodFindings> {
    const key = `night ${this.#nightCount++}`;
    const ofMethods = Object.fromEntries(METHODS.map(({ id }) => [id, models[id]]));
    this.#helper.postMessage({ key, signals, models: ofMethods } satisfies MethodsRequest);
    return async () => ((await this.#answerTo(key)) as MethodFindings | undefined) ?? runMethods(signals, models);
  }

  /** Ends the helper, whether or not it has finished. */
  async stop(): Promise<void> {
    await this.#helper.terminate();
  }

  /** Waits for an answer, and gives none if the helper ends first. */
  async #answerTo(key: string): Promise<HelperAnswer['value'] | undefined> {
    while (!this.#answers.has(key) && !this.#hasEnded) await new Promise<void>((resume) => this.#waiting.push(resume));
    const value = this.#answers.get(key);
    this.#answers.delete(key);
    return value;
  }
}
