import { resendReport } from '../notifications/resend.ts';
import { type RerunServices, retryStudy } from './rerun.ts';
import type { Actor, Study } from '../studies/study.ts';
import type { StudyTable } from '../studies/study-table.ts';
import { fromItem } from '../studies/table-items.ts';

/** Times are ISO 8601, in UTC, and say when a study failed. `until` is not included. */
export interface Outage {
  since: string;
  until?: string;
  provider?: string;
}

/** Finds the studies whose latest run failed in an outage through no fault of their upload, oldest first. */
export async function failedIn(studies: StudyTable, { since, until = '9999', provider }: Outage): Promise<Study[]> {
  const filter = {
    condition: '#status = :failed AND #failure.#fault = :service AND #statusAt >= :since AND #statusAt < :until',
    values: { failed: 'failed', service: 'service', since, until },
  };
  const found: Study[] = [];
  for await (const page of studies.items.scan(studies.items.name, filter)) found.push(...page.map(fromItem<Study>));
  return found
    .filter((study) => provider === undefined || study.provider === provider)
    .sort((one, other) => one.receivedAt.localeCompare(other.receivedAt));
}

/** Says whether a failed study has its report, and lacks only the mail. */
export function lacksOnlyMail({ failure, summary }: Study): boolean {
  return failure?.code === 'mail-unsent' && summary !== undefined;
}

/** Runs a failed study again, or only mails it if that is all that failed. One that has moved on since is refused. */
export function recoverStudy(services: RerunServices, failed: Study, by?: Actor): Promise<Study> {
  return lacksOnlyMail(failed)
    ? resendReport(services, failed.studyId, { by, seen: failed })
    : retryStudy(services, failed.studyId, { by, afterRun: failed.run });
}
