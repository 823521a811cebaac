// What AWS's services need of each other for the template's wiring to work. No handler makes these calls.
import { mappingsOf } from '../../../../cli/local/services/event-sources.ts';
import { nameIn, type Resource, resourcesOf, type Template } from '../../../../cli/local/template.ts';
import { READ, withKeyUse, WRITE } from './key-use.ts';
import type { Need } from './policies.ts';

/** The values at a dotted path, through any arrays on the way. */
function valuesAt(value: unknown, path: string): string[] {
  const step = (found: unknown[], name: string) =>
    found.flatMap((inner) => (inner as Record<string, unknown>)[name] ?? []);
  return path.split('.').reduce(step, [value]) as string[];
}

export function standingNeeds(template: Template): Need[] {
  const { account, region } = template;
  const each = (type: string, path: string, needs: (value: string, resource: Resource) => Need | Need[]) =>
    resourcesOf(template, `AWS::${type}`).flatMap((resource) =>
      valuesAt(resource.properties, path).flatMap((value) => needs(value, resource)),
    );
  const from = (service: string, sourceArn: string, action: string, arn: string): Need => ({
    ...{ caller: `${service}.amazonaws.com`, action, arn },
    context: { 'aws:SourceArn': sourceArn, 'aws:SourceAccount': account },
  });
  const sends = (...need: Parameters<typeof from>) => withKeyUse(template, from(...need), WRITE);
  const as = (roleArn: unknown, action: string, arn: string) => ({ caller: nameIn(String(roleArn)), action, arn });

  return [
    ...each('S3::Bucket', 'NotificationConfiguration.QueueConfigurations.Queue', (queue, { arn }) =>
      sends('s3', arn, 'sqs:SendMessage', queue),
    ),
    ...each('S3::Bucket', 'LoggingConfiguration.DestinationBucketName', (bucket, { arn, properties }) => {
      const [prefix] = valuesAt(properties, 'LoggingConfiguration.LogFilePrefix');
      return from('logging.s3', arn, 's3:PutObject', `arn:aws:s3:::${bucket}/${prefix}log`);
    }),
    ...each(
      'SES::ConfigurationSetEventDestination',
      'EventDestination.SnsDestination.TopicARN',
      (topic, { properties }) => {
        const setArn = `arn:aws:ses:${region}:${account}:configuration-set/${properties.ConfigurationSetName}`;
        return sends('ses', setArn, 'sns:Publish', topic);
      },
    ),
    ...each('SNS::Subscription', 'Endpoint', (endpoint, { properties }) =>
      properties.Protocol === 'sqs' ? sends('sns', String(properties.TopicArn), 'sqs:SendMessage', endpoint) : [],
    ),
    ...each('CloudWatch::Alarm', 'AlarmActions', (topic, { arn }) => sends('cloudwatch', arn, 'sns:Publish', topic)),
    ...each('Events::Rule', 'Targets', (target, { arn }) => {
      const [[targetArn], [role]] = [valuesAt(target, 'Arn'), valuesAt(target, 'RoleArn')];
      return role
        ? [from('events', arn, 'sts:AssumeRole', role), as(role, 'events:PutEvents', targetArn)]
        : from('events', arn, 'lambda:InvokeFunction', targetArn);
    }),
    ...each('ApiGatewayV2::Integration', 'IntegrationUri', (functionArn, { properties }) =>
      from(
        'apigateway',
        `arn:aws:execute-api:${region}:${account}:${properties.ApiId}/$default/$default`,
        'lambda:InvokeFunction',
        functionArn,
      ),
    ),
    ...each('Cognito::UserPool', 'LambdaConfig.PreTokenGenerationConfig.LambdaArn', (functionArn, { arn }) =>
      from('cognito-idp', arn, 'lambda:InvokeFunction', functionArn),
    ),
    ...each('Logs::LogGroup', 'KmsKeyId', (keyArn, { arn }) =>
      ['Encrypt', 'Decrypt', 'GenerateDataKey', 'DescribeKey'].map((action) => ({
        ...{ caller: `logs.${region}.amazonaws.com`, action: `kms:${action}`, arn: keyArn },
        context: { 'kms:EncryptionContext:aws:logs:arn': arn },
      })),
    ),
    ...each('Lambda::Function', 'Role', (role, { arn, properties }) => {
      const [group] = valuesAt(properties, 'LoggingConfig.LogGroup');
      const stream = `arn:aws:logs:${region}:${account}:log-group:${group}:log-stream:any`;
      return [
        from('lambda', arn, 'sts:AssumeRole', role),
        as(role, 'logs:CreateLogStream', stream),
        as(role, 'logs:PutLogEvents', stream),
        as(role, 'xray:PutTraceSegments', '*'),
      ];
    }),
    ...each('StepFunctions::StateMachine', 'RoleArn', (role, { arn }) => [
      from('states', arn, 'sts:AssumeRole', role),
      ...['logs:CreateLogDelivery', 'logs:PutResourcePolicy', 'xray:PutTraceSegments'].map((action) =>
        as(role, action, '*'),
      ),
    ]),
    ...mappingsOf(template).flatMap(({ properties: { FunctionName, EventSourceArn } }) => {
      const reader = template.resources.find(({ name, arn }) => [name, arn].includes(FunctionName));
      return ['ReceiveMessage', 'DeleteMessage', 'GetQueueAttributes'].flatMap((action) =>
        withKeyUse(template, as(reader?.properties.Role, `sqs:${action}`, EventSourceArn), READ),
      );
    }),
  ];
}
