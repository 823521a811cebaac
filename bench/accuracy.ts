// Prints the shipped scorer's accuracy beside its targets. docs/accuracy.md has the method.
import { parseArgs } from 'node:util';
import { formatColumns } from '../cli/terminal.ts';
import { crossValidate, leaveCohortsOut, loadPublicNights } from './accuracy/validate.ts';
import { cohortRows, crossValidatedRows, detailRows, outcomeRows, type Row } from './accuracy/rows.ts';

function describe({ name, value, must, aim }: Row): string[] {
  const verdict = value >= aim ? 'aim met' : value >= must ? 'must met' : 'MISSED';
  return [name, ...[value, must, aim].map((figure) => figure.toFixed(3)), verdict];
}

const { values: flags } = parseArgs({ options: { 'by-cohort': { type: 'boolean' } } });
const nights = await loadPublicNights();
const groups = await crossValidate(nights);
const rows = crossValidatedRows(groups);
if (flags['by-cohort']) rows.push(...cohortRows(leaveCohortsOut(nights, console.error), groups));
const targets = [['Figure', 'Measured', 'Must', 'Aim', ''], ...rows.map(describe)];
console.log([targets, detailRows(groups), outcomeRows(groups)].map(formatColumns).join('\n\n'));
if (!flags['by-cohort'])
  console.error('\n--by-cohort adds the rows with a whole cohort left out, and trains four networks for them.');
