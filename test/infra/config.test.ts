import { describe, expect, it } from 'vitest';
import { parseConfig } from '../../infra/config.ts';
import { exampleConfig, readProjectFile } from './support.ts';

/** The example, with one field of its stage set. */
function withField(path: string, value: unknown) {
  const config = exampleConfig();
  const keys = path.split(/[.[\]]+/).filter(Boolean);
  keys.slice(0, -1).reduce((inner, key) => inner[key], config.stages[0])[keys[keys.length - 1]] = value;
  return config;
}

describe('a bad setting is refused by its path', () => {
  it.each([
    ['name', 'Prod-1', 'lower-case'],
    ['account', 111122223333, 'in quotes'],
    ['regions[0]', 'eu-west', 'AWS region'],
    ['regions[1]', 'eu-west-1', 'listed twice'],
    ['sender', 'reports', 'email'],
    ['alarmRecipients', [], '>=1'],
    ['retention.logDays', 100, '365'],
    ['retention.workDays', 0, '>=1'],
    ['retention.uploadDays', 3000, 'reportDays'],
    ['chunkSeconds', 1, '>=60'],
    ['portal.idleMinutes', 0, '>=1'],
    ['providers[0].id', 'a/b', 'lower-case'],
    ['providers[0].id', 'a*', 'lower-case'],
    ['providers[0].id', 'unknown', 'reserved'],
    ['providers[0].id', 'operator', 'reserved'],
    ['providers[0].regions', ['eu-west-2'], "not among the stage's"],
    ['providers[0].allowedRecipients[0]', '*.example', 'domain'],
    ['providers[0].defaults', { age: 7 }, 'ageYears'],
    ['providers[0].defaults', { patientReference: 'A1' }, 'cannot be defaults'],
    ['providers[0].eventBusArns', ['arn:aws:events:us-east-1:444455556666:event-bus/default'], "provider's regions"],
  ])('%s = %j', (path, value, cause) => {
    const parse = () => parseConfig(withField(path, value));
    expect(parse).toThrow(`stages[0].${path}: `);
    expect(parse).toThrow(cause);
  });

  it.each([
    ['url', 'http://login.example', 'https'],
    ['audience', 'page', 'differ from clientId'],
    ['scope', 'profile', 'openid'],
  ])("an issuer's %s of %j", (field, value, cause) => {
    const issuer = { url: 'https://login.example', clientId: 'page', audience: 'api', [field]: value };
    expect(() => parseConfig(withField('portal.issuer', issuer))).toThrow(
      new RegExp(`portal.issuer.${field}: .*${cause}`),
    );
  });

  it('a misspelt field', () => {
    expect(() => parseConfig(withField('retension', {}))).toThrow(/stages\[0\]: .*"retension"/);
  });

  it('two providers of one id', () => {
    expect(() => parseConfig(withField('providers[1].id', 'clinic'))).toThrow('providers[1]: "clinic" is listed twice');
  });

  it('two faults at once', () => {
    const config = withField('sender', '');
    config.stages[0].account = '1';
    expect(() => parseConfig(config)).toThrow(/account: [^]*sender: /);
  });
});

it("the example's retention is the default", () => {
  expect(parseConfig(withField('retention', undefined))).toEqual(parseConfig(exampleConfig()));
});

it('the docs name every setting', () => {
  const [stage] = parseConfig(exampleConfig());
  const names = [stage, stage.retention, stage.portal, ...stage.providers].flatMap(Object.keys);
  const docs = readProjectFile('docs/deploying.md');
  expect(names.filter((name) => !new RegExp(`[\`.]${name}\``).test(docs))).toEqual([]);
});
