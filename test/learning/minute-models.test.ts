// Simulated recordings: these test the plumbing, and say nothing of accuracy.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { analyzeFiles, loadModelFile } from '../../shared/index.ts';
import { simulateStudy } from '../../shared/simulate/simulate.ts';
import { nightbeat, scratchFolder } from '../support/cli.ts';

const folder = scratchFolder();
const out = join(folder, 'model.json');

function saveBeats(name, options) {
  const path = join(folder, `${name}.csv`);
  const times = Array.from(simulateStudy(options).truth.beats.timeSeconds, (seconds) => seconds.toFixed(3));
  writeFileSync(path, `beat_time_s\n${times.join('\n')}\n`);
  return path;
}

function saveManifest(names) {
  const path = join(folder, 'manifest.csv');
  writeFileSync(path, `record,person,files\n${names.map((name) => `${name},${name},${name}.csv`).join('\n')}\n`);
  return path;
}

it('learns fibrillation from rhythm tables, and the model serves a study', async () => {
  const names = ['a', 'b', 'c', 'd'];
  names.forEach((name, seed) => {
    saveBeats(name, { seed, hours: 1, rhythm: seed < 2 ? 'fibrillation' : 'sinus' });
    if (seed < 2) writeFileSync(join(folder, `${name}.rhythm.csv`), 'start_s,end_s,rhythm\n0,3600,AFIB\n');
  });
  const train = (...flags) =>
    nightbeat('train', 'fibrillation', saveManifest(names), '--effort', 'quick', '--out', out, ...flags);
  expect(train('--leave-out', 'a,b')).toMatchObject({
    exitCode: 2,
    stderr: expect.stringContaining('no minutes of fibrillation'),
  });
  expect(train('--leave-out', 'z')).toMatchObject({
    exitCode: 2,
    stderr: expect.stringContaining('no manifest lists'),
  });
  expect(train().exitCode).toBe(0);

  const model = await loadModelFile(out);
  const shareOf = async (rhythm) => {
    const { result } = await analyzeFiles([saveBeats('new', { seed: 9, hours: 0.5, rhythm })], { models: [model] });
    expect(result.models.map(({ sha256 }) => sha256)).toContain(model.sha256);
    return Math.round(result.rhythm.fibrillationShare);
  };
  expect([await shareOf('fibrillation'), await shareOf('sinus')]).toEqual([1, 0]);
});

it('learns rest and activity from days that nobody scored', () => {
  const names = ['e', 'f'];
  names.forEach((name, seed) => saveBeats(name, { seed, days: 1, ahi: 0 }));
  expect(nightbeat('train', 'activity', saveManifest(names), '--effort', 'quick', '--out', out).exitCode).toBe(0);
  const { figures } = JSON.parse(readFileSync(out, 'utf8')).validation;
  expect(figures.map(({ name, value }) => [name, value > 0.85])).toEqual([
    ['Minutes at rest right', true],
    ['Minutes up and about right', true],
  ]);
});
