import type { Outcome } from '../analysis/result.ts';

/** A clinician's conclusion on one run. It never changes: an amendment is another one, with the next version. */
export interface Signature {
  run: number;
  /** 1 for the run's first. */
  version: number;
  outcome: Outcome;
  comment: string;
  signer: { id: string; name: string };
  /** ISO 8601, in UTC. */
  signedAt: string;
}

/** Stands beside a conclusion that replaces the machine's, which could else be read as withdrawing that finding too. */
export const FIBRILLATION_STANDS =
  'That concerns sleep apnea alone, and does not withdraw the possible atrial fibrillation below.';

/** Says in a sentence or two what the clinician concluded, beside what the machine did. */
export function conclusionText({ outcome, signer }: Signature, machineOutcome: Outcome): string {
  return outcome === machineOutcome
    ? `${signer.name} agrees with the automatic screen: ${outcome}.`
    : `${signer.name} concludes: ${outcome}. This replaces the automatic screen's outcome, which was ${machineOutcome}.`;
}

/** Splits the comment into its lines, without the empty ones. */
export function commentLines({ comment }: Signature): string[] {
  return comment
    .split(/\r\n?|\n/)
    .map((line) => line.replaceAll('\t', ' ').trim())
    .filter(Boolean);
}
