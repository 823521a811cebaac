import { InputError } from '../../core/errors.ts';
import type { AuditTrail } from '../audit/trail.ts';
import type { Bucket } from '../storage/bucket.ts';
import { reportKey } from '../storage/keys.ts';
import { reportRecipients } from '../studies/provider.ts';
import { ConflictError } from '../review/conflict.ts';
import { type Actor, hasEnded, isoIn, MAIL_KINDS, overrulingSignature, type Study } from '../studies/study.ts';
import { type StudyTable, unchangedSince } from '../studies/study-table.ts';

/** These fields hold all that a study says of how its last mails fared. */
const MAIL_FIELDS = [...MAIL_KINDS.map((kind) => `${kind}Mail`), 'delivered', 'bounced', 'complained', 'failure'];

export interface ResendServices {
  studies: StudyTable;
  results: Bucket;
  audit?: AuditTrail;
}

export interface ResendRequest {
  by?: Actor;
  to?: string[];
  /** This is the study as the caller saw it. If it has been mailed or run again since, no further mail goes. */
  seen?: Study;
}

/**
 * Has the stack mail the latest run's stored report again, at its next sweep, to `to` or else to the same recipients.
 */
export async function resendReport(
  { studies, results, audit }: ResendServices,
  studyId: string,
  { by, to, seen }: ResendRequest = {},
): Promise<Study> {
  const study = seen ?? (await studies.require(studyId));
  await requireSendable(results, study);
  const { provider, run } = study;
  const recipients = reportRecipients(await studies.providers.require(provider), to ?? study.recipients);
  if (by) await audit?.record({ provider, studyId, run, action: 'resent', by });

  const nextCount = (study.resendCount ?? 0) + 1;
  const { condition, values } = unchangedSince(study);
  const written = await studies.updateMailing(study, {
    update:
      'SET #status = :reported, #statusAt = :now, #open = :open, #checkAfter = :now, #recipients = :recipients, ' +
      `#resendCount = :nextCount REMOVE ${MAIL_FIELDS.map((name) => `#${name}`).join(', ')}`,
    condition,
    values: { ...values, reported: 'reported', now: isoIn(0), open: 'open', recipients, nextCount },
  });
  const stored = written ?? (await studies.require(studyId));
  // The write may have lost to itself repeated, or to someone who asked for the very same mail.
  if (stored.run === run && stored.resendCount === nextCount && String(stored.recipients) === String(recipients)) {
    return stored;
  }
  throw new ConflictError(`Someone has just signed ${studyId}, mailed it or run it again. Look at it, and ask again.`);
}

async function requireSendable(results: Bucket, study: Study): Promise<void> {
  const { studyId, status, summary } = study;
  if (!hasEnded(study)) throw new ConflictError(`${studyId} is still running (${status}).`);
  if (!summary)
    throw new ConflictError(`${studyId} failed before it had a report. See why with: nightbeat status ${studyId}`);
  const signature = overrulingSignature(study);
  if (signature) {
    throw new ConflictError(
      `${studyId} was signed as ${signature.outcome}, and its mail says ${summary.outcome}. ` +
        `Download the final report with: nightbeat report ${studyId}`,
    );
  }
  if (!(await results.head({ key: reportKey(study, 'report.pdf') }))) {
    throw new InputError('not-found', `The report of ${studyId} is no longer kept.`);
  }
}
