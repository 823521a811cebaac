// Limits that the page knows too, so this file imports nothing.

/** The longest spans for which each waveform is read. */
export const LONGEST_ECG_SECONDS = 60;
export const LONGEST_AIRFLOW_SECONDS = 1800;

export const LONGEST_COMMENT_CHARACTERS = 2000;
