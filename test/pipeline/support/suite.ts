import { afterAll, afterEach, expect, inject } from 'vitest';
import { startPipeline } from './pipeline.ts';

/** One stack for a test file. A test fails if any call in it was refused, unless it takes the refusal off the list. */
export async function usePipeline(options = {}) {
  const pipeline = await startPipeline(inject('template'), options);
  afterEach(async () => {
    pipeline.tampers.length = 0;
    for (const release of pipeline.releases.splice(0)) release();
    await pipeline.stack.settled();
    await pipeline.stack.redeploy(pipeline.template);
    expect(pipeline.seen.refusals.splice(0)).toEqual([]);
  });
  afterAll(() => pipeline.stack.close());
  return pipeline;
}
