const PUBLIC_COHORTS: Partial<Record<string, string>> = {
  'apnea-ecg': 'a Marburg sleep laboratory',
  hugcdn: 'a Gran Canaria sleep unit',
  ucddb: 'a Dublin sleep clinic',
  slpdb: 'a Boston sleep laboratory',
};

/** Names a public cohort by where its people slept. Any other keeps the name that its owner gave it. */
export function cohortName(name: string): string {
  return Object.hasOwn(PUBLIC_COHORTS, name) ? String(PUBLIC_COHORTS[name]) : name;
}
