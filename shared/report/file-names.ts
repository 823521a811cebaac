export const REPORT_FILE_NAMES = [
  'report.pdf',
  'report.html',
  'fhir.json',
  'fhir-transaction.json',
  'minutes.csv',
  'annotations.edf',
] as const;
export type ReportFileName = (typeof REPORT_FILE_NAMES)[number];

export const SIGNED_FILE_PREFIX = 'final-';

/** Names the files of a signature. Version 1 is the first, and each amendment has the next. */
export function signedFileNames(version: number): Record<'pdf' | 'collection' | 'transaction', string> {
  const stem = `${SIGNED_FILE_PREFIX}${version}`;
  return { pdf: `${stem}.pdf`, collection: `${stem}.fhir.json`, transaction: `${stem}.fhir-transaction.json` };
}
