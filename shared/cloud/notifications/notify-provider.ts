import { composeFailureMail } from '../../report/mail.ts';
import type { Announce } from './events.ts';
import type { Mail } from './mailer.ts';
import { type MailServices, sendOnce } from './send-once.ts';
import { studyLink } from '../studies/provider.ts';
import type { Study } from '../studies/study.ts';
import { UNKNOWN_PROVIDER } from '../studies/study-id.ts';
import type { MetricName } from '../telemetry.ts';
import { reindex } from '../worklist/indexing.ts';

export interface NotificationServices extends MailServices {
  announce: Announce;
}

/** Tells the provider of a failed study by mail and by event, if that is still owed. */
export async function notifyFailure(services: NotificationServices, study: Study): Promise<void> {
  if (!study.failure || !study.open) return;
  const { reason } = study.failure;
  await sendOnce(services, study, 'failure', () => noticeToProvider(services, study, reason));
  await closeStudy(services, study);
}

/** Composes a mail to the provider's failure recipients, less any whom this study's report did not reach. */
export async function noticeToProvider(services: MailServices, study: Study, reason: string): Promise<Mail | null> {
  const provider = await services.studies.providers.get(study.provider);
  const unreachable = [...(study.bounced ?? []), ...(study.complained ?? [])];
  const to = provider?.failureRecipients.filter((address) => !unreachable.includes(address.toLowerCase())) ?? [];
  if (!provider || to.length === 0) return null;
  const { studyId, fileName } = study;
  const envelope = { studyId, from: services.mailer.sender, to, content: provider.mailContent };
  return { to, raw: await composeFailureMail({ ...envelope, reason, fileName, link: studyLink(provider, studyId) }) };
}

/**
 * Announces how a run ended, which is the last thing done for it. Until this succeeds, the sweeper keeps coming back.
 */
export async function closeStudy({ studies, announce, telemetry }: NotificationServices, study: Study): Promise<void> {
  // A step may have died between its change of status and its move in the worklist.
  await reindex(studies, study);
  await announce(study.failure ? 'Study Failed' : 'Study Completed', study);
  // The count comes first: a crash here may count a study twice, but cannot hide one from the alarms.
  telemetry.count(endingMetric(study));
  telemetry.note(`Study ${study.status}`, study, study.failure?.code);
  await studies.updateMailing(study, { update: 'REMOVE #open, #checkAfter' });
}

function endingMetric({ provider, failure }: Study): MetricName {
  if (!failure) return 'StudiesCompleted';
  if (provider === UNKNOWN_PROVIDER) return 'UnknownProvider';
  return failure.fault === 'input' ? 'StudiesRefused' : 'StudiesFailed';
}
