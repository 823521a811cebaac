// A signature is one conditional write to the study's item. Its files, audit entry and event follow from that, and can
// be made again by whoever finds them missing.
import { isDeepStrictEqual } from 'node:util';
import type { Outcome } from '../../analysis/result.ts';
import { InputError } from '../../core/errors.ts';
import type { Signature } from '../../report/signature.ts';
import type { AuditTrail } from '../audit/trail.ts';
import { nullOn } from '../connection/aws.ts';
import type { Bucket } from '../storage/bucket.ts';
import { ConflictError } from './conflict.ts';
import type { Announce } from '../notifications/events.ts';
import { reportKey } from '../storage/keys.ts';
import { QUIET_AFTER_SECONDS } from '../limits.ts';
import { findEvidence, findResult } from '../storage/run-files.ts';
import { isoIn, latestReport, runsOf, signaturesOf, type Study } from '../studies/study.ts';
import { reportIdOf } from '../studies/study-id.ts';
import { type StudyTable, unchangedSince } from '../studies/study-table.ts';
import type { Telemetry } from '../telemetry.ts';
import { worklistKeysOf, reindex } from '../worklist/indexing.ts';

/** With the longest comments, this many stay well within the 400 KB of an item. */
const MOST_SIGNATURES = 40;
/** This is longer than a request to the portal can last. */
const FINISH_WITHIN_SECONDS = 60;

export interface SigningServices {
  studies: StudyTable;
  results: Bucket;
  announce: Announce;
  telemetry: Telemetry;
  audit?: AuditTrail;
}

export interface SigningRequest {
  run: number;
  conclusion: Outcome | 'agree';
  comment: string;
  /** The signature replaces this version, which shows that the signer has seen it. */
  amends?: number;
  signer: Signature['signer'];
}

/** Signs a run, or amends its signature, and gives the study as it then is. Of two at once, one is refused. */
export async function signRun(services: SigningServices, study: Study, request: SigningRequest): Promise<Study> {
  const { studies, telemetry } = services;
  const signature = signatureFor(study, request);
  if (!(await findResult(services.results, { studyId: study.studyId, run: request.run }))) {
    throw new InputError('not-found', 'The report of this run is no longer kept.');
  }
  // The sweeper hears of it first, so that it finishes the work if this function dies.
  await studies.putCompanion('signing', study.studyId, { open: 'signing', checkAfter: isoIn(FINISH_WITHIN_SECONDS) });
  const signatures = [...(study.signatures ?? []), signature];
  const { condition, values } = unchangedSince(study);
  const written = await studies.update(study, {
    update: 'SET #signatures = :signatures, #worklist = :worklist, #worklistOrder = :worklistOrder',
    condition,
    values: { ...values, signatures, ...worklistKeysOf({ ...study, signatures }) },
  });
  const signed = written ?? (await studies.require(study.studyId));
  // The SDK repeats a write whose answer was lost, which then loses to itself.
  if (!signed.signatures?.some((stored) => isDeepStrictEqual(stored, signature))) {
    signatureFor(signed, request);
    throw new ConflictError('The study changed while you were signing. Look at it again, and then sign.');
  }
  // A later run may have ended since the study was read.
  await reindex(studies, signed);
  await finishSignatures(services, signed).catch((error: unknown) =>
    telemetry.fault('Left a signature for the sweeper to finish', error, signed),
  );
  return signed;
}

/** Makes whatever the study's signatures still lack: the final files, the audit entry and the event. */
export async function finishSignatures(services: SigningServices, found: Study): Promise<void> {
  const { studies, audit, announce } = services;
  const { provider, studyId, signatures = [], finishedSignatureCount = 0 } = found;
  if (finishedSignatureCount >= signatures.length) return;
  // An erasure from now on waits for these files. One that came earlier makes this write fail.
  const values = { quietAfter: isoIn(QUIET_AFTER_SECONDS) };
  if (!(await studies.update(found, { update: 'SET #quietAfter = :quietAfter', values }))) {
    const study = await studies.get(studyId);
    return study ? finishSignatures(services, study) : undefined;
  }
  for (const signature of signatures.slice(finishedSignatureCount)) {
    const { run, version, signer: by, signedAt: at } = signature;
    const action = version > 1 ? 'amended' : 'signed';
    await audit?.record({ provider, studyId, run, action, by, at, subject: `version ${version}` }, `${run}-${version}`);
    await storeSignedFiles(services, found, signature);
    const { status, failure } = runsOf(found)[run - 1];
    await announce('Report Signed', { ...found, run, status, failure }, version);
  }
  await studies.update(found, { update: 'SET #finishedSignatureCount = :count', values: { count: signatures.length } });
}

function signatureFor(study: Study, { run, conclusion, comment, amends, signer }: SigningRequest): Signature {
  const machineOutcome = runsOf(study).find((one) => one.run === run)?.summary?.outcome;
  if (!machineOutcome) throw new ConflictError(`Run ${run} has no report to sign.`);
  const standing = signaturesOf(study, run).at(-1);
  if (standing && amends !== standing.version) {
    const { signer: first, signedAt, version } = standing;
    const earlier = `${first.name} ${version > 1 ? 'amended' : 'signed'} this run at ${signedAt.slice(11, 16)} UTC on ${signedAt.slice(0, 10)}`;
    throw new ConflictError(`${earlier}, so yours was not recorded. Read version ${version}, and amend it if need be.`);
  }
  if (!standing && amends !== undefined) throw new ConflictError(`Run ${run} has no signature to amend.`);
  // A signed run can always be amended, since what it said has gone out.
  const isOvertaken = run < study.run && (study.status !== 'failed' || latestReport(study)?.run !== run);
  if (!standing && isOvertaken)
    throw new ConflictError(`Run ${study.run} has taken the place of run ${run}. Sign that one.`);

  const outcome = conclusion === 'agree' ? machineOutcome : conclusion;
  if (comment === '' && (standing || outcome !== machineOutcome)) {
    throw new InputError(
      'bad-option',
      `Say in the comment why you ${standing ? 'amend the report' : 'differ from the screen'}.`,
    );
  }
  if ((study.signatures?.length ?? 0) >= MOST_SIGNATURES) {
    throw new ConflictError(`A study can be signed ${MOST_SIGNATURES} times. Send the recording again as a new study.`);
  }
  return { run, version: (standing?.version ?? 0) + 1, outcome, comment, signer, signedAt: isoIn(0) };
}

async function storeSignedFiles(
  { studies, results }: SigningServices,
  study: Study,
  { run, version }: Signature,
): Promise<void> {
  const ref = { studyId: study.studyId, run };
  const [result, evidence, provider, { renderSignedFiles }] = await Promise.all([
    findResult(results, ref),
    findEvidence(results, ref),
    studies.providers.get(study.provider),
    // This is loaded on first use, as most requests and sweeps draw no PDF.
    import('../../report/files.ts'),
  ]);
  if (!result) return;
  const signatures = signaturesOf(study, run).slice(0, version);
  const files = await renderSignedFiles(result, evidence, signatures, {
    paper: provider?.paper,
    reportId: reportIdOf(ref),
  });
  for (const [name, bytes] of Object.entries(files)) {
    // A file that someone may have downloaded is never replaced.
    await nullOn(['PreconditionFailed'], results.put(reportKey(ref, name), bytes, { IfNoneMatch: '*' }));
  }
}
