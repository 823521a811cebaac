export const BREATHING_EVENT_TYPES = [
  'obstructive-apnea',
  'central-apnea',
  'mixed-apnea',
  'apnea',
  'hypopnea',
] as const;

export interface BreathingEvent {
  /** From the start of the recording. */
  startSeconds: number;
  durationSeconds: number;
  /** A plain `apnea` had no working effort belt to give its type. */
  type: (typeof BREATHING_EVENT_TYPES)[number];
  /** The fall of SpO2 that followed it, if there was one of 3 points or more. */
  desaturationPoints: number | null;
}

/** Events counted in the airflow. */
export interface BreathingFindings {
  /** For each usable hour. That includes time awake in bed, so it tends to lie under a laboratory's AHI. */
  eventsPerHour: number;
  events: BreathingEvent[];
  counts: Record<BreathingEvent['type'], number>;
  longestSeconds: number | null;
  /** The time at rest in which the sensor followed the breathing. */
  usableSeconds: number;
  /** SpO2 is missing for much of that time. Only apneas count there, so the true rate may be higher. */
  isFloor: boolean;
  /** Pauses and deep reductions that were not counted, for want of the SpO2 or the belts that would confirm them. */
  unconfirmedPerHour: number;
  /** The fall of SpO2 that a hypopnea needed. */
  hypopneaDesaturationPercent: number;
  /** The area of the events' falls of SpO2, in percent times minutes for each hour. Null where `isFloor` is true. */
  hypoxicBurden: number | null;
  /** The flow is that of a PAP machine, so the count describes treated breathing. */
  isTreated: boolean;
}
