export type ChannelKind = 'ecg' | 'spo2' | 'airflow' | 'beats' | 'other';
export type AirflowSensor = 'thermistor' | 'pressure' | 'unknown';
export type EffortSite = 'chest' | 'abdomen';

/** One signal. Plain JSON, so that a later workflow step reads samples without parsing the file again. */
export interface Channel {
  label: string;
  kind: ChannelKind;
  unit: string;
  /** Null for beats, which have no rate. */
  sampleRateHz: number | null;
  /** Sample i lies i / sampleRateHz after the recording's start; gaps count, as NaN. For beats, how many. */
  sampleCount: number;
  airflowSensor?: AirflowSensor;
  /** The flow through a CPAP machine, which is treated breathing. */
  isPapFlow?: boolean;
  /** The beats are pulses at a wrist or a finger, not R waves. */
  isPulse?: boolean;
  /** Where a belt measures the effort of breathing. Its kind is `other`. */
  effortSite?: EffortSite;
  /** How many values the file holds, where gaps or intervals make that differ from `sampleCount`. */
  storedCount?: number;
  /** Where the samples lie. Only formats/ looks inside. */
  storage: unknown;
}

/** One file, or one WFDB record, as plain JSON. It holds no name or birth date from a header. */
export interface Recording {
  format: string;
  fileName: string;
  /** The recorder's clock at second 0, in seconds since 1970 (see core/time.ts). */
  startClockSeconds: number | null;
  /** Seconds after midnight, for a file that gives the time of day and no date. */
  startTimeOfDaySeconds: number | null;
  /** Both readings of a start such as 01/02/2024 that the file does not settle. */
  possibleStartsSeconds?: number[];
  /** From the first sample to the last, gaps included. */
  durationSeconds: number;
  /** Without the gaps, for an EDF+D that has some. */
  recordedSeconds?: number;
  ageYears: number | null;
  /** The header declares a pacemaker. */
  hasPacemaker: boolean;
  /** Made by `nightbeat simulate`. */
  simulated: boolean;
  channels: Channel[];
  warnings: string[];
}

/** What a reader reports. The fields that it leaves out are unknown. */
export type Contents = Pick<Recording, 'format' | 'durationSeconds' | 'channels' | 'warnings'> & Partial<Recording>;

/** What the user says to settle a file that is ambiguous. */
export interface ReadOptions {
  sampleRateHz?: number;
  dateOrder?: 'dmy' | 'mdy';
  encoding?: string;
}

export interface OpenedFiles {
  recordings: Recording[];
  /** The text of a `study.json` among the files. */
  studyJson: string | null;
  /** About the set of files, such as a zip member that was left out. */
  warnings: string[];
}

/** Beats that a file lists, in place of a waveform. */
export interface ListedBeats {
  timeSeconds: Float64Array;
  /** WFDB's symbol for each beat (N, V, /, …), where the file labels them. */
  symbols: string[] | null;
  /** 1 where the time since the previous beat is not a measured interval. Absent if the file cannot tell. */
  afterGap?: Uint8Array;
}

export interface Annotation {
  onsetSeconds: number;
  durationSeconds: number | null;
  /** WFDB's or ISHNE's symbol; null in EDF+. */
  symbol: string | null;
  text: string;
}
