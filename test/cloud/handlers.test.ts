// Handlers in states that the local stack's stand-ins do not get into.
import { beforeEach, describe, expect, it, vi } from 'vitest';
import { studyIdFor } from '../../shared/cloud/studies/study-id.ts';
import { awsError, CLINIC, startStudyTable, notificationServices } from './support.ts';

const studies = await startStudyTable();
const services = notificationServices(studies);
const [head, startWorkflow, answerCloudFormation] = [vi.fn(), vi.fn(), vi.fn()];
const [note, putProvider] = [vi.spyOn(services.telemetry, 'note'), vi.spyOn(studies.providers, 'put')];

vi.stubGlobal('fetch', answerCloudFormation);
vi.doMock('node:timers/promises', () => ({ setTimeout: async () => undefined }));
vi.doMock('../../lambdas/support/telemetry.ts', () => ({ telemetry: services.telemetry }));
vi.doMock('../../lambdas/support/environment.ts', () => ({
  variable: () => '1',
  bucket: () => ({ head }),
  auditTrail: () => undefined,
  studyTable: () => studies,
  stateMachine: () => ({ start: startWorkflow }),
  notificationServices: () => services,
}));
const { handler: start } = await import('../../lambdas/start.ts');
const { handler: deadLetter } = await import('../../lambdas/dead-letter.ts');
const { handler: install } = await import('../../lambdas/install.ts');

beforeEach(() => void vi.resetAllMocks());

describe('an upload that S3 announces but does not show', () => {
  function announce(versionId) {
    const key = 'incoming/clinic/Jane-Roe.edf';
    const body = JSON.stringify({ Records: [{ s3: { object: { key, versionId, size: 1, eTag: 'e' } } }] });
    head.mockResolvedValue(null);
    return {
      event: { Records: [{ messageId: 'm', body }] },
      studyId: studyIdFor('clinic', { key, versionId, etag: 'e' }),
    };
  }

  it('stays in the queue, and starts once it shows', async () => {
    const { event, studyId } = announce('late');
    expect(await start(event)).toEqual({ batchItemFailures: [{ itemIdentifier: 'm' }] });
    expect(await studies.getItem(studyId)).toBeNull();
    head.mockResolvedValue({ metadata: {} });
    expect(await start(event)).toEqual({ batchItemFailures: [] });
    expect(startWorkflow).toHaveBeenCalledExactlyOnceWith(expect.objectContaining({ studyId }));
  });

  it('is logged by its id if it never shows, and gets no item or mail, as it may have been erased', async () => {
    const { event, studyId } = announce('never');
    expect(await deadLetter(event)).toEqual({ batchItemFailures: [] });
    expect(note.mock.calls).toEqual([['Upload is gone', { studyId, run: 1 }, 'not-found']]);
    expect([await studies.getItem(studyId), services.sent]).toEqual([null, []]);
  });
});

describe('the installer', () => {
  const denied = awsError('AccessDeniedException', 400);
  async function installProvider() {
    answerCloudFormation.mockResolvedValue({ ok: true });
    await install({
      ...{ RequestType: 'Create', ResourceType: 'Custom::Provider', LogicalResourceId: 'Settings' },
      ResourceProperties: { Settings: JSON.stringify({ ...CLINIC, id: 'new' }) },
    });
    return JSON.parse(answerCloudFormation.mock.lastCall[1].body);
  }

  it('waits for its new role to take effect', async () => {
    putProvider.mockRejectedValueOnce(denied).mockRejectedValueOnce(denied);
    expect(await installProvider()).toMatchObject({ Status: 'SUCCESS', PhysicalResourceId: 'Settings' });
    expect(await studies.providers.get('new')).toMatchObject({ recipients: CLINIC.recipients });
  });

  it.each([
    ['AccessDeniedException', 10],
    ['ValidationException', 1],
  ])('fails the deployment for a lasting %s, at attempt %i', async (name, attempts) => {
    putProvider.mockRejectedValue(awsError(name, 400));
    expect(await installProvider()).toMatchObject({ Status: 'FAILED', Reason: expect.stringContaining(name) });
    expect(putProvider).toHaveBeenCalledTimes(attempts);
  });

  it('repeats an answer that did not arrive', async () => {
    answerCloudFormation.mockRejectedValueOnce(new Error('reset')).mockResolvedValueOnce({ ok: false });
    expect(await installProvider()).toMatchObject({ Status: 'SUCCESS' });
    expect(answerCloudFormation).toHaveBeenCalledTimes(3);
  });
});
