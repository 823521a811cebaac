// `npm start` and `nightbeat local`, as a user runs them.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import PostalMime from 'postal-mime';
import { afterAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { PROJECT_ROOT, scratchFolder } from '../support/cli.ts';
import { NO_RECORDING } from './support/recordings.ts';

const folder = scratchFolder();

// Stands for everywhere else that the user's settings could lead.
let strayConnections = 0;
const decoy = createServer((socket) => (strayConnections++, socket.destroy())).listen(0, '127.0.0.1');
await once(decoy, 'listening');
afterAll(() => decoy.close());
const { port } = decoy.address();
const decoyUrl = `http://127.0.0.1:${port}`;
writeFileSync(join(folder, 'config'), `[profile work]\nregion = eu-west-1\nendpoint_url = ${decoyUrl}\n`);
const USERS_SETTINGS = {
  AWS_PROFILE: 'work',
  AWS_CONFIG_FILE: join(folder, 'config'),
  AWS_ACCESS_KEY_ID: 'dummy',
  AWS_SECRET_ACCESS_KEY: 'dummy',
  AWS_EC2_METADATA_DISABLED: 'true',
  AWS_ENDPOINT_URL: decoyUrl,
  AWS_ENDPOINT_URL_S3: decoyUrl,
  AWS_ENDPOINT_URL_DYNAMODB: decoyUrl,
  SMTP_TRANSPORT: JSON.stringify({ host: '127.0.0.1', port }),
  http_proxy: decoyUrl,
};

function launch(program: string, args: string[], variables = {}) {
  const temporary = mkdtempSync(join(folder, 'tmp-'));
  const env = {
    PATH: process.env.PATH,
    NODE_COMPILE_CACHE: process.env.NODE_COMPILE_CACHE,
    TMPDIR: temporary,
    ...USERS_SETTINGS,
    ...variables,
  };
  const child = spawn(program, args, { cwd: PROJECT_ROOT, env });
  onTestFinished(() => void child.kill());
  const run = { child, temporary, stdout: '', stderr: '', exitCode: once(child, 'close').then(([code]) => code) };
  for (const stream of ['stdout', 'stderr']) child[stream].on('data', (text) => (run[stream] += text));
  return run;
}

// This runs the script as npm does when the user is in another folder.
const npmStart = (...args: string[]) =>
  launch(process.execPath, ['cli/local/start.ts', ...args], { npm_lifecycle_event: 'start', INIT_CWD: folder });

describe('npm start', () => {
  it("with no file, reports on a simulated night and says so, whatever the user's AWS settings", async () => {
    const run = npmStart('--out', 'first');
    expect(await run.exitCode, run.stderr).toBe(0);
    expect(run.stdout).toMatch(/positive/i);
    expect(run.stdout).toMatch(/simulated/i);
    const read = (name: string) => readFileSync(join(folder, 'first', name));
    expect(JSON.parse(read('result.json').toString()).recording.simulated).toBe(true);
    const { attachments } = await PostalMime.parse(read('mail.eml'));
    expect(attachments.some(({ content }) => read('report.pdf').equals(Buffer.from(content)))).toBe(true);
    expect(strayConnections).toBe(0);
    expect(readdirSync(run.temporary)).toEqual([]);
  });

  it('exits 2 with one line for a missing file, before it starts anything', async () => {
    const run = npmStart('absent.edf');
    expect(await run.exitCode).toBe(2);
    expect(run.stderr).toMatch(/^[^\n]*absent\.edf[^\n]*\n$/);
  });
});

describe('nightbeat local', () => {
  it('prints what another shell needs to reach it, and leaves nothing behind when stopped', async () => {
    const local = launch(process.execPath, ['cli/main.ts', 'local']);
    await vi.waitUntil(() => local.stdout.endsWith('END\n') || local.child.exitCode !== null, { timeout: 250_000 });
    const [endpoint, inbox] = local.stdout.match(/http:\/\/127\.0\.0\.1:\d+/g) ?? [];
    expect(inbox, local.stderr).toBeDefined();

    const [, portal] = /^Portal {2}(http:\/\/127\.0\.0\.1:\d+)$/m.exec(local.stdout);
    expect(await (await fetch(portal)).text()).toContain('<title>Nightbeat</title>');
    expect((await fetch(`${portal}/api/studies`)).status).toBe(401);
    expect(local.stdout.match(/^(demo|practice) +(clinician|uploader) +(person|program) /gm)).toHaveLength(8);

    writeFileSync(join(folder, 'letter.txt'), NO_RECORDING);
    const script = `${local.stdout}\n"$0" cli/main.ts upload "$1" --wait`;
    const upload = launch('sh', ['-ec', script, process.execPath, join(folder, 'letter.txt')]);
    expect(await upload.exitCode, upload.stderr).toBe(2);
    await vi.waitUntil(() => local.stderr.includes('Study Failed'), { timeout: 250_000 });
    expect((await (await fetch(`${inbox}/store`)).json()).emails).toHaveLength(1);
    expect(strayConnections).toBe(0);

    local.child.kill('SIGINT');
    expect(await local.exitCode).toBe(0);
    await expect(fetch(endpoint)).rejects.toThrow();
    expect(readdirSync(local.temporary)).toEqual([]);
  });
});
