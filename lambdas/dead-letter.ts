import { serviceFailure } from '../shared/cloud/failures.ts';
import { identify, registerUpload, uploadsIn } from '../shared/cloud/intake.ts';
import { markFailed } from '../shared/cloud/progress.ts';
import { recordOrigin } from '../shared/cloud/audit/start-run.ts';
import type { Upload } from '../shared/cloud/study.ts';
import { tellFailure } from '../shared/cloud/tell-failure.ts';
import { auditTrail, bucket, tellServices, variable } from './support/environment.ts';
import { queueHandler } from './support/handlers.ts';

const uploads = bucket('UPLOAD_BUCKET');
const audit = auditTrail();
const services = { ...tellServices(), recordDays: Number(variable('RECORD_DAYS')) };

// S3 may be the very thing that kept `start` from working, so an upload that cannot be looked at counts as there.
function lenient(upload: Upload): Pick<typeof uploads, 'head'> {
  return { head: (address) => uploads.head(address).catch(() => ({ ...upload, metadata: {} })) };
}

export const handler = queueHandler(async (body) => {
  for (const upload of uploadsIn(body)) {
    const study = await registerUpload({ ...services, uploads: lenient(upload) }, upload);
    if (!study) {
      // It may have been erased, so it gets no item. The dead letters' alarm leads the operator to this line.
      const { studyId } = await identify(services.studies, upload);
      services.telemetry.note('Upload is gone', { studyId, run: 1 }, 'not-found');
      continue;
    }
    // A study that has moved on was started after all, by a repeated event or by the sweeper.
    if (study.run !== 1) continue;
    await tellFailure(services, await markFailed(services.studies, study, serviceFailure('dead-letter'), ['received']));
    // Last, since the trail may be what kept `start` from working. If this fails, the message comes again.
    await recordOrigin(audit, study);
  }
});
