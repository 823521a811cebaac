import { createHash } from 'node:crypto';
import { errorAnswer } from '../../../cli/local/answers.ts';
import type { Pipeline, SeenCall, Tamper } from './pipeline.ts';

const FAILING_SHARE = 0.2;
/** Of the calls that handlers make, besides those that fail. */
const KILLING_SHARE = 0.02;
const DOUBLED_SHARE = 0.5;
const THROTTLES: Record<string, [number, string]> = {
  s3: [503, 'SlowDown'],
  ses: [429, 'TooManyRequestsException'],
  lambda: [429, 'TooManyRequestsException'],
};
const SUBJECT = /demo-[0-9a-f]{16}|upload-\d+/;

/** Puts every call from now on at risk. The result counts what was done. */
export function injectFaults({ stack, tampers }: Pipeline, seed: number) {
  const counts = { calls: 0, failedBefore: 0, failedAfter: 0, kills: 0, events: 0, doubledEvents: 0 };
  const attempts = new Map<string, number>();

  // A call's fate follows from what it is and how often it has been tried, so the order of the calls matters little.
  function draw({ by, what, target, body, service }: SeenCall) {
    const [subject] = SUBJECT.exec(service === 's3' ? target : body.toString()) ?? [];
    const kind = `${by} ${what} ${subject}`;
    attempts.set(kind, (attempts.get(kind) ?? 0) + 1);
    const hash = createHash('sha256')
      .update(`${seed} ${kind} ${attempts.get(kind)}`)
      .digest();
    return { share: hash.readUInt32BE() / 2 ** 32, tookEffect: hash[4] % 2 === 0, isCut: hash[5] % 2 === 0 };
  }

  const tamper: Tamper = async (call, proceed) => {
    if (call.by === 'admin') return proceed();
    const { share, tookEffect, isCut } = draw(call);
    // S3 and SES deliver each event at least once.
    if (['s3.amazonaws.com', 'ses.amazonaws.com'].includes(call.by)) {
      counts.events++;
      if (share >= DOUBLED_SHARE) return proceed();
      counts.doubledEvents++;
      await proceed();
      return proceed();
    }
    // The quota's refusals are counted apart, or they would swamp the share of calls that fail.
    const { concurrencyLimit, runningCount } = stack.lambda;
    if (call.service === 'lambda' && runningCount >= concurrencyLimit) return proceed();
    counts.calls++;
    const sessionToken = call.headers['x-amz-security-token'];
    const kills = sessionToken !== undefined && share >= 1 - KILLING_SHARE;
    if (!kills && share >= FAILING_SHARE) return proceed();

    counts[kills ? 'kills' : tookEffect ? 'failedAfter' : 'failedBefore']++;
    if (tookEffect) await proceed();
    if (kills) stack.kill(String(sessionToken));
    if (kills || isCut) throw new Error('The connection was cut.');
    const [status, code] = tookEffect
      ? [500, call.service === 'lambda' ? 'ServiceException' : 'InternalError']
      : (THROTTLES[call.service] ?? [400, 'ThrottlingException']);
    return errorAnswer(call.service, status, code, 'Injected.');
  };
  tampers.push(tamper);
  return counts;
}
