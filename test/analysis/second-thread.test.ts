import { truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { analyzeFiles, analyzeOnThreads } from '../../shared/analysis/analyze.ts';
import { loadDefaultModels } from '../../shared/analysis/default-models.ts';
import { findChunkBeats, gatherBeats } from '../../shared/analysis/extract.ts';
import { planStudy } from '../../shared/analysis/plan.ts';
import { loadNight } from '../../shared/analysis/signals/load-night.ts';
import { SecondThread } from '../../shared/analysis/threads/second-thread.ts';
import { diskFile, withDiskStore } from '../../shared/core/disk-store.ts';
import { createSampleReader } from '../../shared/formats/samples.ts';
import { runMethods } from '../../shared/methods/method-table.ts';
import { simulateEdf } from '../../shared/simulate/simulate.ts';
import { PROJECT_ROOT, scratchFolder } from '../support/cli.ts';

const folder = scratchFolder();
const HELPER = pathToFileURL(join(PROJECT_ROOT, 'cli/launch/helper.ts'));
const ABSENT_HELPER = pathToFileURL(join(folder, 'absent.js'));

function saved(name, options) {
  writeFileSync(join(folder, name), simulateEdf({ ecgRateHz: 100, ...options }));
  return join(folder, name);
}

describe('a second thread', () => {
  it('finds the beats and the findings that one thread does', () =>
    withDiskStore(async (store) => {
      const plan = await planStudy([diskFile(saved('hours.edf', { hours: 2 }))], store, { chunkSeconds: 1800 });
      const reader = createSampleReader(store);
      const beats = await gatherBeats(plan, store);
      const signals = await loadNight(plan, reader, beats, { startSeconds: 0, endSeconds: plan.durationSeconds });
      const models = Object.fromEntries(loadDefaultModels().map((model) => [model.artifact.method, model]));
      const second = new SecondThread(plan, HELPER);
      onTestFinished(() => second.stop());

      // The helper comes to the methods only once it has taken every chunk.
      expect(await second.startMethods(signals, models)()).toStrictEqual(runMethods(signals, models));
      const findOwn = vi.fn((chunkIndex) => findChunkBeats(plan, chunkIndex, reader));
      expect(await gatherBeats(plan, store, (chunkIndex) => second.loadChunk(chunkIndex, findOwn))).toEqual(beats);
      expect(findOwn).not.toHaveBeenCalled();
    }));

  it('leaves a chunk that it cannot read to the first, which says why', () =>
    withDiskStore(async (store) => {
      const path = saved('cut.edf', { hours: 1 });
      const plan = await planStudy([diskFile(path)], store, { chunkSeconds: 1800 });
      truncateSync(path, 100_000);
      const second = new SecondThread(plan, HELPER);
      const signals = { durationSeconds: 60, ageYears: null, beats: null, spo2Percent: null, airflow: null };
      await second.startMethods(signals, {})();
      const findOwn = (chunkIndex) => findChunkBeats(plan, chunkIndex, createSampleReader(store));
      await expect(second.loadChunk(1, findOwn)).rejects.toMatchObject({ code: 'damaged' });
    }));

  it("changes no day's result, even if it cannot start", async () => {
    const path = saved('day.edf', { days: 1, signals: ['ecg'] });
    const alone = await analyzeFiles([path]);
    for (const helper of [HELPER, ABSENT_HELPER]) expect(await analyzeOnThreads([path], {}, helper)).toEqual(alone);
  });
});
