// Prints every speed, memory and cost figure beside its target. docs/performance.md has the method.
import { existsSync } from 'node:fs';
import { formatColumns } from '../cli/terminal.ts';
import { countShare } from './breathing.ts';
import { measureCommand } from './command.ts';
import { describeCloud, measureCloud } from './cost.ts';
import { loadFirstLeads, MITDB_FOLDER, timeDetector } from './detector.ts';

/** What is measured, its value (null without the real records), the most it must be, and the aim. */
type Figure = [name: string, value: number | null, must: number, aim: number];

function describe([name, value, must, aim]: Figure): string[] {
  if (value === null) return [name, '', `${must}`, `${aim}`, 'skipped: needs ../shared/data/mitdb'];
  const verdict = value <= aim ? 'aim met' : value <= must ? 'must met' : 'MISSED';
  return [name, `${Number(value.toPrecision(3))}`, `${must}`, `${aim}`, verdict];
}

console.error('Timing the command…');
const command = await measureCommand();
console.error('Timing the detector…');
const detector = existsSync(MITDB_FOLDER) ? await timeDetector(await loadFirstLeads()) : null;
console.error('Metering the pipeline on the local stack…');
const cloud = await measureCloud();

const { baselineSeconds, daySeconds, realDaySeconds, bareNodeSeconds } = command;
const figures: Figure[] = [
  ['Detector over baseline', detector?.ratio ?? null, 1, 0.4],
  ['analyze, 24 h, every method, over baseline', daySeconds / baselineSeconds, 3, 1.2],
  ['analyze, 24 h with no apnea, over baseline', command.healthyDaySeconds / baselineSeconds, 3, 1.2],
  ['analyze, 24 h of real arrhythmic ECG, over baseline', realDaySeconds && realDaySeconds / baselineSeconds, 3, 1.2],
  ['Counting events at 200 Hz, over the rest of a night', await countShare(), 0.1, 0.1],
  ['analyze, 10 days over 1', command.tenDaySeconds / daySeconds, 11, 10],
  ['Peak MB of analyze, 10 days', command.tenDayPeakMegabytes, 512, 256],
  ['Peak MB of analyze with reports, 10 days', command.tenDayReportPeakMegabytes, 512, 256],
  ['Peak MB of any handler, 10 days', cloud.peakMegabytes, 512, 256],
  ['inspect over a bare Node', command.inspectSeconds / bareNodeSeconds, 4, 2],
  ['Dollars for one 8-hour night', cloud.nightDollars, 0.002, 0.001],
];
const seconds = (value: number): string => `${value.toFixed(3)} s`;
console.log(`${describeCloud(cloud)}\n`);
console.log(
  `Node ${process.version}: baseline for 24 h ${seconds(baselineSeconds)}, analyze ${seconds(daySeconds)} ` +
    `after a start-up of ${seconds(command.analyzeStartSeconds)}, bare Node ${seconds(bareNodeSeconds)}.\n`,
);
console.log(formatColumns([['', 'Measured', 'Must', 'Aim', ''], ...figures.map(describe)]));
if (figures.some(([, value, must]) => value !== null && !(value <= must))) process.exitCode = 1;
