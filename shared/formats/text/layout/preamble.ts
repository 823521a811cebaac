import { DAY_SECONDS } from '../../../core/time.ts';
import { ageInText, ageOn } from '../../age.ts';
import type { StartFacts } from '../time/clock-column.ts';
import { knownUnit } from './column-names.ts';
import { parseNumber } from '../numbers.ts';
import { parseStamp, type Stamp } from '../time/stamps.ts';

const RATE_KEY =
  /sampl|abtast|messrate|chantillon|muestreo|amostragem|campionamento|bemonster|^\W*(fs|rate|freq\w*)\b|дискрет|采样|サンプ|샘플/i;
const NOT_RATE = /filter|filtr|pass|notch|cut|mains|band|accel/i;
const NUMBER_IN_HERTZ = /(\d[\d.,]*)\s*(k?)(hz|hert?z|hercios|гц|герц|赫兹|赫茲|ヘルツ|헤르츠)/i;
const START_KEY =
  /^\W*(record(ed|ing)|start|begin|aufzeichnung|aufnahme|date d.enregistrement|fecha de (registro|grabaci)|data (di|de|do) (registr|grava)|opname|記録日|记录日)/i;
const NOT_START = /^\D*(\bend|ende\b|stop)/i;
/** A time with no date is a start only under these keys: "Recording time" may be a duration. */
const START_TIME_KEY = /^\D*(start|begin)/i;
const DATE_KEY = /^\W*(study |test )?dat(e|um)\s*[,;:=\t]/i;
export const BIRTH = /birth|\bd\.?o\.?b\b|\bgeb|naiss|nacim|nasc|рожд|生年月日|出生/i;
const UNIT_KEY =
  /^\W*(units?|einheit|unité|unidade?|unità|eenheid|enhet|単位|单位|единиц\p{L}*)[\s,;:="]+([^\s,;"]+)/iu;

/** All that is taken from the lines above a table. A name is dropped unread, and a birth date gives the age alone. */
export interface Preamble {
  sampleRateHz: number | null;
  unit: string;
  start: StartFacts;
  /** The rows' own clock may be needed for it. */
  ageYears(startClockSeconds: number | null): number | null;
}

export function readPreamble(lines: readonly string[]): Preamble {
  const short = lines.map((line) => line.slice(0, 200));
  const units = short.map((line) => knownUnit(UNIT_KEY.exec(line)?.[2] ?? /[,;"]([µμu]V)\W*$/.exec(line)?.[1] ?? ''));
  return {
    sampleRateHz: statedRate(short),
    unit: units.find(Boolean) ?? '',
    start: statedStart(short),
    ageYears: (startSeconds) => statedAge(short, Math.floor((startSeconds ?? NaN) / DAY_SECONDS) * DAY_SECONDS),
  };
}

function statedRate(lines: string[]): number | null {
  const candidates = lines.filter((line) => !NOT_RATE.test(line));
  const keyed = candidates.filter((line) => RATE_KEY.test(line));
  // Apple translates the key, and spells out the unit.
  for (const line of [
    ...keyed,
    ...candidates.filter((other) => /\d\s*(hert?z|hercios|герц|赫兹|赫茲|ヘルツ|헤르츠)/i.test(other)),
  ]) {
    const inHertz = NUMBER_IN_HERTZ.exec(line.replace(/^[^\d,;]*[,;]/, ''));
    const bare = /(rate|freq\p{L}*|fs)\W*(hz)?[^\p{L}\d]+(\d[\d.,]*)[\s,;"]*$/iu.exec(line)?.[3];
    const rateHz =
      parseNumber((inHertz?.[1] ?? bare ?? '').replace(/[.,]+$/, '').replace(/^(\d),000$/, '$1000')) *
      (inHertz?.[2] ? 1000 : 1);
    if (rateHz > 0) return rateHz;
  }
  return null;
}

/** The date and the time may each have a line. Of a date that reads both ways, the study settles which is meant. */
function statedStart(lines: string[]): StartFacts {
  const keyed = lines.filter((line) => START_KEY.test(line) && !NOT_START.test(line));
  const timed =
    stampsOf(keyed).find(({ dates, seconds }) => dates && seconds !== null) ??
    stampsOf(keyed.filter((line) => START_TIME_KEY.test(line))).find(({ seconds }) => seconds !== null);
  if (!timed || timed.lacksHours) return {};
  const seconds = Number(timed.seconds);
  const dated = [timed, ...stampsOf([...keyed, ...lines.filter((line) => DATE_KEY.test(line))])];
  const starts = readings(dated.find(({ dates }) => dates)).map((midnight) => midnight + seconds);
  if (starts.length === 1) return { startClockSeconds: starts[0] };
  if (starts.length === 2) return { startTimeOfDaySeconds: seconds, possibleStartsSeconds: starts };
  return seconds > 0 && seconds < DAY_SECONDS ? { startTimeOfDaySeconds: seconds } : {};
}

/** Of two readings of a birth date, the later: a child must not pass for an adult. */
function statedAge(lines: string[], daySeconds: number): number | null {
  const births = readings(stampsOf(lines.filter((line) => BIRTH.test(line))).at(0));
  const stated = lines.map(ageInText).find((years) => years !== null);
  return stated ?? (births.length > 0 ? ageOn(daySeconds, Math.max(...births)) : null);
}

/** The values of `key,value` or `key: value` lines that are dates or times. */
function stampsOf(lines: string[]): Stamp[] {
  return lines.flatMap((line) => {
    const values = [/\d.*[^\s,;"]/.exec(line)?.[0], /[,;:=\t][\s,;"]*(.*[^\s,;"])/.exec(line)?.[1]];
    return values.map((value) => parseStamp(value ?? '')).find(Boolean) ?? [];
  });
}

function readings(stamp: Stamp | undefined): number[] {
  return [...new Set(Object.values(stamp?.dates ?? {}))].filter((seconds) => !Number.isNaN(seconds));
}
