// Every pipeline test runs under the synthesized policies. These show that the policies also refuse, and what leaks.
import { describe, expect, it } from 'vitest';
import { BOUNCING_ADDRESS } from '../../cli/local/services/mail.ts';
import { resourcesOf } from '../../cli/local/template.ts';
import { reportKey, workKey } from '../../shared/cloud/storage/keys.ts';
import { command } from './support/command.ts';
import { enforcePolicies } from './support/iam/enforce.ts';
import { describeNeed, policySimulator } from './support/iam/policies.ts';
import { standingNeeds } from './support/iam/standing-needs.ts';
import { briefEdf, NO_RECORDING, zipOf } from './support/recordings.ts';
import { usePipeline } from './support/suite.ts';
import { changed, failWith, on } from './support/tamper.ts';

const pipeline = await usePipeline();
const { template, seen } = pipeline;

/** The template without any grant of an action, in resources of one type. */
const without = (type: string, action: string) =>
  changed(template, (copy) => {
    for (const { properties } of resourcesOf(copy, type)) {
      const document = properties.PolicyDocument ?? properties.KeyPolicy;
      for (const statement of document.Statement)
        statement.Action = [statement.Action].flat().filter((name) => name !== action);
      document.Statement = document.Statement.filter(({ Action }) => Action.length > 0);
    }
  });

async function unmetNeeds(version) {
  const isAllowed = policySimulator(version);
  const unmet = [];
  for (const need of standingNeeds(version)) if (!(await isAllowed(need))) unmet.push(describeNeed(need));
  return unmet;
}

describe('grants between services', () => {
  it('cover all that the template wires together', async () => {
    const services = new Set(standingNeeds(template).map(({ caller }) => /^(.+)\.amazonaws/.exec(caller)?.[1]));
    expect([...services]).toEqual(
      expect.arrayContaining([
        's3',
        'logging.s3',
        'ses',
        'sns',
        'cloudwatch',
        'events',
        'lambda',
        'states',
        'apigateway',
        'cognito-idp',
      ]),
    );
    expect(await unmetNeeds(template)).toEqual([]);
  });

  it.each([
    ['AWS::SQS::QueuePolicy', 'sqs:SendMessage', /^s3.amazonaws.com: sqs:SendMessage/],
    ['AWS::KMS::Key', 'kms:Encrypt', /^logs.*: kms:Encrypt/],
    ['AWS::KMS::Key', 'kms:Decrypt', /^cloudwatch.amazonaws.com: kms:Decrypt/],
  ])('are missed when %s lacks %s', async (type, action, unmet) => {
    expect(await unmetNeeds(without(type, action))).toContainEqual(expect.stringMatching(unmet));
  });
});

describe("the check of each call against its caller's role", () => {
  it('refuses a study its calls once a permission is taken away, be it only implied', async () => {
    const calls = [];
    on(pipeline, {}, async (call, proceed) => {
      const answer = await proceed();
      calls.push({ call, answer });
      return answer;
    });
    await pipeline.run(briefEdf());
    const actions = ['s3:GetObjectVersion', 'dynamodb:UpdateItem', 'ses:SendEmail', 'events:PutEvents'];
    for (const action of [...actions, 'states:StartExecution', 'lambda:InvokeFunction', 'kms:GenerateDataKey']) {
      const refusals = [];
      const enforce = enforcePolicies(without('AWS::IAM::Policy', action), refusals);
      for (const { call, answer } of calls) if (refusals.length === 0) await enforce(call, async () => answer);
      expect(refusals).toEqual([expect.stringContaining(action)]);
    }
  });
});

describe.each([
  ['demo', 'demo-two'],
  ['demo-two', 'demo'],
])('the role of %s', (own, other) => {
  it(`reads its own study, and is refused everything of ${other}`, async () => {
    const upload = (provider: string) => pipeline.run(briefEdf(), { key: `incoming/${provider}/for-${own}.edf` });
    const [mine, theirs] = [await upload(own), await upload(other)];
    const { studies, uploads, results, models, workflow } = await pipeline.asProvider(own);
    expect(await studies.get(mine.studyId)).toEqual(mine);
    expect(await results.get(reportKey(mine, 'report.pdf'))).not.toHaveLength(0);

    const attempts = [
      () => studies.get(theirs.studyId),
      () => studies.list(other, 10),
      () => studies.providers.get(other),
      () => studies.due(new Date().toISOString(), 10),
      () => studies.delete(mine.studyId),
      () => results.get(reportKey(theirs, 'report.pdf')),
      () => results.get(workKey(theirs, 'plan.json')),
      () => results.list('reports/'),
      () => results.put(reportKey(mine, 'report.pdf'), 'changed'),
      () => uploads.get(theirs.upload.key),
      () => uploads.list('incoming/demo'),
      () => uploads.put(`incoming/${other}/planted.edf`, 'planted'),
      () => models.put('active.json', '{}'),
      () => workflow.start({ ...theirs, run: 2 }),
    ];
    for (const attempt of attempts) await expect(attempt(), String(attempt)).rejects.toThrow(/not authorized/);
    expect(seen.refusals.splice(0)).toHaveLength(attempts.length);

    const { exitCode, stdout } = await command('status', theirs.studyId, '--profile', own);
    expect({ refused: exitCode !== 0, stdout }).toEqual({ refused: true, stdout: '' });
    expect(seen.refusals.splice(0)).toHaveLength(1);
  });
});

describe('patient details and file names', () => {
  // Plain letters and digits, which no escaping of JSON or of a URL can disguise.
  const PLANTED = /quillfeather|14-JUL-1961|1961-07-14|MRN90417723|ashgrove|thistlewood|bounce@/i;
  const key = (name: string) => `incoming/demo/Quillfeather folder/Quillfeather ${name}`;
  const metadata = { patient: 'MRN90417723', to: `ashgrove@clinic.example, ${BOUNCING_ADDRESS}` };
  const edf = briefEdf();
  edf.write('MRN90417723 F 14-JUL-1961 Quillfeather_Ada'.padEnd(80), 8);

  it('reach no log, metric, state payload, event or alarm, on any path', async () => {
    const zip = await zipOf({ 'Thistlewood.edf': edf, 'study.json': '{"patientReference":"MRN90417723"}' });
    const studies = [
      await pipeline.run(edf, { key: key('night.edf'), metadata }),
      await pipeline.run(zip, { key: key('night.zip') }),
      await pipeline.run(Buffer.concat([Buffer.from('Thistlewood '), NO_RECORDING]), { key: key('letter.txt') }),
      await pipeline.run(await zipOf({ 'a.edf': edf, 'study.json': '{Thistlewood' }), { key: key('broken.zip') }),
      await pipeline.run(edf, { key: key('lead.edf'), metadata: { channel: 'Thistlewood' } }),
      await pipeline.run(edf, { key: key('to.edf'), metadata: { to: 'ashgrove@elsewhere.example' } }),
      await pipeline.run(edf, { key: 'incoming/quillfeather/night.edf' }),
    ];
    // AWS's own errors quote keys and addresses.
    const quoting = failWith(400, 'InjectedFault', `${key('night.edf')} for ashgrove@clinic.example`);
    const steps = ['start', 'parse', 'extract', 'classify', 'report', 'notify', 'feedback'];
    const hits = steps.map((by) => on(pipeline, { by }, quoting, 1));
    studies.push(await pipeline.run(edf, { key: key('faults.edf'), metadata }));
    hits.push(on(pipeline, { by: 'start' }, quoting), on(pipeline, { by: 'dead-letter' }, quoting, 2));
    hits.push(on(pipeline, { by: 'sweep' }, quoting, 1));
    studies.push(await pipeline.run(edf, { key: key('dead.edf'), metadata }));
    await pipeline.sweep();

    // The search can find them where they belong.
    expect(hits.map(({ count }) => count)).not.toContain(0);
    for (const study of studies) expect(JSON.stringify(study)).toMatch(PLANTED);
    for (const { studyId } of studies) expect(seen.logs.join()).toContain(studyId);
    expect(pipeline.metricCount('StudiesRefused')).toBeGreaterThan(0);

    const places = [
      ...seen.logs,
      ...seen.events,
      ...[...pipeline.stack.executions.values()],
      ...seen.invocations.map(({ result, error }) => ({ result, error })),
      ...pipeline.stack.inbox.map(({ tags }) => tags),
      ...(await pipeline.versionsIn('ResultBucket')).map(({ Key }) => Key),
    ];
    expect(places.map((place) => JSON.stringify(place)).filter((text) => PLANTED.test(text))).toEqual([]);
    // An alarm's message is its own fixed text and its metric's dimensions.
    const metrics = seen.logs.filter((line) => line.includes('"_aws"')).map((line) => JSON.parse(line));
    const dimensions = metrics.flatMap((metric) =>
      metric._aws.CloudWatchMetrics.flatMap(({ Dimensions }) => Dimensions.flat().map((name) => metric[name])),
    );
    expect(new Set(dimensions)).toEqual(new Set([template.stackName]));
  });

  it("leave a header's name and birth date out of the result", async () => {
    const { patient, ...rest } = await pipeline.resultOf(await pipeline.run(edf));
    expect(Math.floor(patient.ageYears)).toBe(62);
    expect(JSON.stringify({ patient, ...rest })).not.toMatch(PLANTED);
  });
});
