import { afterAll, afterEach, expect, inject } from 'vitest';
import { type Answer, type HttpRequest, serve } from '../../../cli/local/http.ts';
import { startPipeline } from './pipeline.ts';

// Each file gets empty stand-ins. But the files of one process share an endpoint, and so the handlers' warm processes.
const template = inject('template');
const warmSandboxes = [];
let answerOfStack: (request: HttpRequest) => Promise<Answer>;
const { url } = await serve((request) => answerOfStack(request));

async function listen(answer: typeof answerOfStack) {
  answerOfStack = answer;
  return { url, close: async () => undefined };
}

/** One stack for a test file. A test fails if any call in it was refused, unless it takes the refusal off the list. */
export async function usePipeline(options = {}) {
  const pipeline = await startPipeline(template, { ...options, warmSandboxes, listen });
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
