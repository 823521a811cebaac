import { registerUpload, uploadsIn } from '../shared/cloud/intake.ts';
import { uploadGone } from '../shared/cloud/s3-file-store.ts';
import { startRun } from '../shared/cloud/audit/start-run.ts';
import { auditTrail, bucket, stateMachine, studyTable, variable } from './support/environment.ts';
import { queueHandler } from './support/handlers.ts';
import { telemetry } from './support/telemetry.ts';

const services = {
  studies: studyTable(),
  uploads: bucket('UPLOAD_BUCKET'),
  recordDays: Number(variable('RECORD_DAYS')),
  workflow: stateMachine(),
  audit: auditTrail(),
};

export const handler = queueHandler(async (body) => {
  for (const upload of uploadsIn(body)) {
    const study = await registerUpload(services, upload);
    // A newly versioned bucket can deny an object for 15 minutes, which the message's repeats outlast.
    if (!study) throw uploadGone();
    if (study.status !== 'received') continue;
    await startRun(services, study);
    telemetry.note('Study started', study);
  }
});
