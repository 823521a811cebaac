import { ArnFormat, Duration, Stack } from 'aws-cdk-lib';
import { LogGroup } from 'aws-cdk-lib/aws-logs';
import { DefinitionBody, LogLevel, StateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import { Construct } from 'constructs';
import { type Access, allow } from '../../access.ts';
import { acknowledge, INLINE_POLICY } from '../../nag.ts';
import { KEEP_ONCE_DEPLOYED } from '../../removal.ts';
import type { HandlerSettings } from '../handler.ts';
import type { Steps } from './steps.ts';
import { vendedLogGroupName } from '../monitoring/vended-logs.ts';
import { EXECUTION_SECONDS, workflowStates } from './workflow-states.ts';

/** Makes the state machine that takes one run of a study from its upload to its mail. */
export class Workflow extends Construct {
  readonly stateMachine: StateMachine;

  constructor(scope: Construct, id: string, { settings, steps }: { settings: HandlerSettings; steps: Steps }) {
    super(scope, id);
    const logGroup = new LogGroup(this, 'Logs', {
      logGroupName: vendedLogGroupName(this, 'states'),
      encryptionKey: settings.key,
      retention: settings.logDays,
      removalPolicy: KEEP_ONCE_DEPLOYED,
    });
    this.stateMachine = new StateMachine(this, 'StateMachine', {
      definitionBody: DefinitionBody.fromChainable(workflowStates(this, steps)),
      timeout: Duration.seconds(EXECUTION_SECONDS),
      logs: { destination: logGroup, level: LogLevel.ALL, includeExecutionData: false },
      tracingEnabled: true,
    });
    acknowledge(this.stateMachine, {
      ...INLINE_POLICY,
      'AwsSolutions-IAM5':
        'Log delivery and X-Ray have no resource-level permissions. The other wildcards are the versions of its own six functions.',
    });
  }

  start(): Access {
    const { stateMachineArn } = this.stateMachine;
    return {
      variables: { STATE_MACHINE_ARN: stateMachineArn },
      statements: [allow(['states:StartExecution'], [stateMachineArn])],
    };
  }

  executions(...actions: ('DescribeExecution' | 'StopExecution')[]): Access {
    const executions = Stack.of(this).formatArn({
      service: 'states',
      resource: 'execution',
      resourceName: `${this.stateMachine.stateMachineName}:*`,
      arnFormat: ArnFormat.COLON_RESOURCE_NAME,
    });
    const names = actions.map((action) => `states:${action}`);
    return { statements: [allow(names, [executions])] };
  }
}
