import { foldLabel, isUnnamed, normalUnit, type Role, roleOf } from '../../labels.ts';

/** What a header says that a column is. `skipped` is known to be no signal; `unknown` may be one. */
export type Meaning = 'signal' | 'pulse' | 'time' | 'interval' | 'beatTime' | 'skipped' | 'unknown';

export interface ColumnName {
  label: string;
  unit: string;
  meaning: Meaning;
  role: Role;
}

export const SECONDS_PER_UNIT: Partial<Record<string, number>> = {
  ns: 1e-9,
  us: 1e-6,
  ms: 1e-3,
  s: 1,
  min: 60,
  h: 3600,
};

const UNIT_SPELLINGS: [RegExp, string][] = [
  [/^(ns|nsec|nanos(econds?)?)$/i, 'ns'],
  [/^([uµμ]s(ec)?|micros(econds?)?)$/i, 'us'],
  [/^(ms|msecs?|msek|millis|millise[ck]\p{L}*|мс|毫秒)$/iu, 'ms'],
  [/^(s|secs?|sek|seg|se[ckg][ou]nd\p{L}*|с|сек|秒)$/iu, 's'],
  [/^(min|mins|minutes?)$/i, 'min'],
  [/^(h|hours?)$/i, 'h'],
  [/^(%|％|pct|percent|prozent)$/i, '%'],
  [/^bpm$/i, 'bpm'],
];

// These match folded labels.
const BEAT_TIME = /^(heart)?beats?(times?|timestamps?|onsets?)$|^(r|qrs)(wave|peaks?)?times?$|^(rpeaks?|peaktimes?)$/;
const INTERVAL =
  /^(rr|rri|nn|nni|ibi|rrs)$|rr(i|int|data|value|export|series|list|abst|zeit|间|間|интервал)|^(interbeat|nnint)|interval\p{L}*rr$|^intervals?$/u;
const TIME =
  /^(elapsed|relative|rel|sensor|phone|device|unix|epoch|local|utc|system|sample|clock|recording|date|start)?(time|t$|zeit|uhrzeit|temps|heure|tiempo|hora|tempo|or[ae]$|orario|tijd|tid|czas|aika|время|时间|時間|時刻|시간)|^(elapsed|ts|date|datum|fecha|horodatage|дата|日期|日付|日時|날짜)$/u;
const PULSE =
  /^(pulse?|pulso|pouls|polso|pols|pr|hr|hf|fc|bpm|pulserate|heartrate|pulsfrequenz|pulsrate|herzfrequenz|hartslag|tetno|syke|fre[qc]u?en[czs]\p{L}*|пульс|脉率|脈拍数?|맥박)$/u;
const SKIPPED =
  /^(motion|movement|bewegung|mouvement|movimiento|体动|体動)$|remind|^(unnamed\d*|index|idx|id|no|nr|n|row|samples?(no|nr|number|index)?|counter|beat(no|number)?)$/;

/** Splits `ecg [uV]`, `SpO2(%)` or `time_s` into label and unit, and says what the column is. */
export function nameColumn(cell: string, unitBelow: string = ''): ColumnName {
  const text = cell
    .slice(0, 80)
    .replace(/\p{Cc}/gu, ' ')
    .replace(/^'|'$/g, '')
    .trim();
  const bracketed = /^(.*?)\s*[[(（]([^[\]()（）]*)[\])）]\s*$/.exec(text);
  const suffixed = /^(.+?)(?:[\s_/,]+(?:in[\s_]|en[\s_])?([^\s_/,]{1,12})|\s*(%))$/.exec(text);
  const suffix = knownUnit(suffixed?.[2] ?? suffixed?.[3] ?? '');
  // "ECG V" is a lead, not volts.
  const hasSuffix = !bracketed && suffixed !== null && suffix !== null && suffix !== 'V';
  const label = bracketed?.[1] || text;
  const bare = hasSuffix ? suffixed[1] : label;
  const stated = bracketed ? bracketed[2].trim() : hasSuffix ? suffix : unitBelow;
  const unit = knownUnit(stated) ?? stated;
  const role = roleOf(bare, unit);
  const meaning = meaningOf(foldLabel(bare), unit, role);
  if (meaning === 'time' && SECONDS_PER_UNIT[unit] === undefined)
    return { label, unit: timeUnitAtEnd(bare), meaning, role: { kind: 'other' } };
  const usualUnit = meaning === 'pulse' ? 'bpm' : role.kind === 'spo2' ? '%' : '';
  return {
    label,
    unit: unit || usualUnit,
    meaning,
    role: meaning === 'signal' || role.effortSite ? role : { kind: 'other' },
  };
}

/** The unit in its one spelling, if the text is a unit that matters here. */
export function knownUnit(text: string): string | null {
  const voltage = normalUnit(text);
  return UNIT_SPELLINGS.find(([spelling]) => spelling.test(text))?.[1] ?? (/^[um]?V$/.test(voltage) ? voltage : null);
}

/** A line above a single column may be a title that names the patient; its words are kept only if all are known. */
export function isPlainLabel(label: string): boolean {
  const words = label.split(/[^\p{L}\d]+/u).filter((word) => word !== '');
  const isKnown = (word: string): boolean =>
    /^(\d{1,2}|raw|level|lead|signal|data|value|beat|interval+s?)$/i.test(word) ||
    knownUnit(word) !== null ||
    isUnnamed(word) ||
    (word.length <= 10 && nameColumn(word).meaning !== 'unknown');
  return words.length <= 4 && words.every(isKnown);
}

function meaningOf(name: string, unit: string, role: Role): Meaning {
  if (BEAT_TIME.test(name)) return 'beatTime';
  if (INTERVAL.test(name)) return /^(bpm|rpm|brpm|1?\/min)$/i.test(unit) ? 'unknown' : 'interval';
  if (TIME.test(name) || (SECONDS_PER_UNIT[knownUnit(name) ?? ''] !== undefined && name.length > 1)) return 'time';
  if (SKIPPED.test(name)) return 'skipped';
  if (role.kind !== 'other') return 'signal';
  return PULSE.test(name) ? 'pulse' : 'unknown';
}

/** For `seconds`, `timeMs` and `TimestampNanos`. */
function timeUnitAtEnd(label: string): string {
  const unit = knownUnit(/\p{Lu}?\p{Ll}+$/u.exec(label)?.[0] ?? '') ?? '';
  return SECONDS_PER_UNIT[unit] === undefined ? '' : unit;
}
