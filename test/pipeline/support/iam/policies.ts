// Decides a request as IAM would, from the policies of a synthesized template.
import { runSimulation } from '@cloud-copilot/iam-simulate';
import { type Resource, resourcesOf, type Template } from '../../../../cli/local/template.ts';

export interface Need {
  /** A role's name, or a service principal. */
  caller: string;
  action: string;
  arn: string;
  context?: Record<string, string | string[]>;
}

interface PolicyDocument {
  Statement: object[];
}

/** For each type that attaches a policy to a resource, the property that names the resource. */
const ATTACHED_BY = {
  'AWS::S3::BucketPolicy': 'Bucket',
  'AWS::SQS::QueuePolicy': 'Queues',
  'AWS::SNS::TopicPolicy': 'Topics',
};

export const describeNeed = ({ caller, action, arn }: Need) => `${caller}: ${action} on ${arn}`;

/** The resource that an ARN names, or that holds the object or index which it names. */
export function resourceAt({ resources }: Template, arn: string) {
  return resources.find((resource) => arn === resource.arn || arn.startsWith(`${resource.arn}/`));
}

/** No policy can name a study, a model or a working file, so needs that differ only in such an id are decided alike. */
const MADE_UP_ID = /[0-9a-f]{64}|[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}|(?<=-)[0-9a-f]{16}\b/g;
const decisionsByTemplate = new WeakMap<Template, Map<string, Promise<boolean>>>();

export function policySimulator(template: Template) {
  const decisions = decisionsByTemplate.get(template) ?? new Map<string, Promise<boolean>>();
  decisionsByTemplate.set(template, decisions);
  return (need: Need) => {
    const key = JSON.stringify(need).replace(MADE_UP_ID, 'id');
    const decision = decisions.get(key) ?? simulate(template, need);
    decisions.set(key, decision);
    return decision;
  };
}

async function simulate(template: Template, { caller, action, arn, context }: Need) {
  const role = resourcesOf(template, 'AWS::IAM::Role').find(({ name }) => name === caller);
  const identity = role
    ? { 'aws:PrincipalArn': role.arn, 'aws:PrincipalAccount': template.account }
    : { 'aws:PrincipalServiceName': caller };
  const resource = resourceAt(template, arn);
  const question = {
    request: {
      principal: role ? `arn:aws:sts::${template.account}:assumed-role/${caller}/session` : caller,
      action,
      resource: { resource: arn, accountId: template.account },
      contextVariables: { 'aws:SecureTransport': 'true', ...identity, ...context },
    },
    identityPolicies: role ? policiesOfRole(template, role) : [],
    resourcePolicy: resource && policyOfResource(template, resource),
    serviceControlPolicies: [],
    resourceControlPolicies: [],
  };
  // The simulator does not know encryption contexts, so in request and policy alike they go by the name of a tag.
  const renamed = JSON.stringify(question).replaceAll('"kms:EncryptionContext:', '"aws:PrincipalTag/');
  const simulation = await runSimulation(JSON.parse(renamed), {});
  if (simulation.resultType === 'error') {
    throw new Error(`Cannot simulate ${describeNeed({ caller, action, arn })}: ${JSON.stringify(simulation.errors)}`);
  }
  return simulation.overallResult === 'Allowed';
}

function policiesOfRole(template: Template, role: Resource) {
  const policies = ['AWS::IAM::Policy', 'AWS::IAM::ManagedPolicy'].flatMap((type) =>
    resourcesOf<{ Roles?: string[]; PolicyDocument: PolicyDocument }>(template, type),
  );
  return policies
    .filter(({ properties }) => properties.Roles?.includes(role.name))
    .map(({ id, properties }) => ({ name: id, policy: properties.PolicyDocument }));
}

function policyOfResource(template: Template, { name, arn, properties }: Resource) {
  const names = (value: unknown) => [value].flat().some((named) => named === name || named === arn);
  const attached = Object.entries(ATTACHED_BY).flatMap(([type, property]) =>
    resourcesOf(template, type)
      .filter((policy) => names(policy.properties[property]))
      .map((policy) => policy.properties.PolicyDocument),
  );
  const documents = [properties.KeyPolicy, properties.AssumeRolePolicyDocument, ...attached] as PolicyDocument[];
  const permissions = resourcesOf<Record<string, string>>(template, 'AWS::Lambda::Permission')
    .filter((permission) => names(permission.properties.FunctionName))
    .map(({ properties: { Action, Principal, SourceArn } }) => ({
      ...{ Effect: 'Allow', Action, Principal: { Service: Principal }, Resource: arn },
      ...(SourceArn && { Condition: { ArnLike: { 'aws:SourceArn': SourceArn } } }),
    }));
  const Statement = [...documents.flatMap((document) => document?.Statement ?? []), ...permissions];
  return Statement.length > 0 ? { Version: '2012-10-17', Statement } : undefined;
}
