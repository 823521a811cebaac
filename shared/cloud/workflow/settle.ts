import { InputError } from '../../core/errors.ts';
import { composeReportMail } from '../../report/mail.ts';
import type { Bucket } from '../storage/bucket.ts';
import { OVERRULED_MAIL, serviceFailure } from './failures.ts';
import { reportKey } from '../storage/keys.ts';
import type { Mail } from '../notifications/mailer.ts';
import { markCompleted, markFailed } from '../studies/progress.ts';
import { type ProviderSettings, reportRecipients, studyLink } from '../studies/provider.ts';
import { loadResult } from '../storage/run-files.ts';
import { recordMail, sendOnce } from '../notifications/send-once.ts';
import { hasEnded, overrulingSignature, type Study } from '../studies/study.ts';
import { closeStudy, notifyFailure, type NotificationServices } from '../notifications/notify-provider.ts';

export interface SettleServices extends NotificationServices {
  results: Bucket;
}

/** Does whatever is still owed for a study whose analysis is over: its mail, its last status and its event. */
export async function settleStudy(services: SettleServices, found: Study): Promise<void> {
  const study = found.status === 'reported' ? await mailReport(services, found) : found;
  if (!study.open || !hasEnded(study)) return;
  await (study.failure ? notifyFailure(services, study) : closeStudy(services, study));
}

async function mailReport(services: SettleServices, study: Study): Promise<Study> {
  const { studies } = services;
  // A clinician can sign while the mail waits for the sweeper or for SES's quota.
  const isOverruled = overrulingSignature(study) !== undefined;
  const state = isOverruled
    ? await recordMail(studies, study, 'report', { state: 'unsent', cause: 'Overruled' })
    : await sendOnce(services, study, 'report', () => reportMail(services, study));
  if (state === 'sent') return markCompleted(studies, study);
  return markFailed(studies, study, isOverruled ? OVERRULED_MAIL : serviceFailure('mail-unsent'), ['reported']);
}

async function reportMail({ studies, results, mailer }: SettleServices, study: Study): Promise<Mail | null> {
  const provider = await studies.providers.get(study.provider);
  const to = provider && stillAllowed(provider, study.recipients);
  if (!provider || !to) return null;
  const [result, pdf] = await Promise.all([loadResult(results, study), results.get(reportKey(study, 'report.pdf'))]);
  const { studyId } = study;
  const [content, link] = [provider.mailContent, studyLink(provider, studyId)];
  return { to, raw: await composeReportMail({ result, pdf, studyId, from: mailer.sender, to, content, link }) };
}

// A deployment since `parse` may have taken an address off the provider's list.
function stillAllowed(provider: ProviderSettings, recipients: string[] | undefined): string[] | null {
  try {
    return reportRecipients(provider, recipients);
  } catch (error) {
    if (error instanceof InputError) return null;
    throw error;
  }
}
