// This stands in for Step Functions. It is the API around aws-local-stepfunctions, which runs the template's own
// definition.
import { type RunOptions, StateMachine, type StateMachineDefinition } from 'aws-local-stepfunctions';
import { errorAnswer, jsonAnswer, jsonOf } from '../answers.ts';
import { type AwsCall, notServed, type Service } from '../gateway.ts';
import type { Answer } from '../http.ts';
import { nameIn, type Resource, resourcesOf, type Template } from '../template.ts';
import { invokeFunction } from './functions.ts';

type StateMachineResource = Resource<{ DefinitionString: string; RoleArn: string }>;
type Run = ReturnType<StateMachine['run']>;
type TaskHandlers = NonNullable<NonNullable<RunOptions['overrides']>['taskResourceLocalHandlers']>;
export type HistoryEvent = Run['eventLogs'] extends AsyncGenerator<infer Event> ? Event : never;

export interface Execution {
  name: string;
  input: string;
  status: 'RUNNING' | 'SUCCEEDED' | 'FAILED' | 'TIMED_OUT' | 'ABORTED';
  startSeconds: number;
  history: HistoryEvent[];
  abort(): void;
}

const MOST_PAYLOAD_BYTES = 256 * 1024;
const NAME_PATTERN = /^[\w-]{1,80}$/;
const STATUS_BY_ERROR: Record<string, Execution['status'] | undefined> = {
  ExecutionAbortedError: 'ABORTED',
  ExecutionTimeoutError: 'TIMED_OUT',
};

/** Starts, describes and stops the executions of the template's state machines. */
export class Executions {
  /** Executions are keyed by their ARN. */
  readonly all = new Map<string, Execution>();
  readonly #call: Service;
  readonly #waitScale: number;
  #machines: StateMachineResource[] = [];

  constructor(call: Service, waitScale: number) {
    this.#call = call;
    this.#waitScale = waitScale;
  }

  deploy(template: Template): void {
    const known = this.#machines.map(({ properties }) => properties.DefinitionString);
    const machines: StateMachineResource[] = resourcesOf(template, 'AWS::StepFunctions::StateMachine');
    // The constructor validates, which a definition with its waits scaled to fractions would fail.
    for (const { properties } of machines) {
      if (!known.includes(properties.DefinitionString)) new StateMachine(JSON.parse(properties.DefinitionString));
    }
    this.#machines = machines;
  }

  readonly answer = async (call: AwsCall): Promise<Answer> => {
    if (call.operation === 'StartExecution') return this.#start(jsonOf(call));
    if (!['DescribeExecution', 'StopExecution'].includes(call.operation)) return notServed(call);
    const { executionArn } = jsonOf<{ executionArn: string }>(call);
    const execution = this.all.get(executionArn);
    if (!execution) return refusal('ExecutionDoesNotExist', executionArn);
    if (call.operation === 'StopExecution') execution.abort();
    const { name, input, status, startSeconds } = execution;
    return jsonAnswer({ executionArn, name, input, status, startDate: startSeconds });
  };

  close(): void {
    for (const execution of this.all.values()) execution.abort();
  }

  #start({ stateMachineArn, name = '', input = '{}' }: Record<string, string | undefined>): Answer {
    const machine = this.#machines.find(({ arn }) => arn === stateMachineArn);
    if (!machine) return refusal('StateMachineDoesNotExist', String(stateMachineArn));
    if (!NAME_PATTERN.test(name)) return refusal('InvalidName', name);
    const executionArn = `${machine.arn.replace(':stateMachine:', ':execution:')}:${name}`;
    const known = this.all.get(executionArn);
    // AWS takes a repeated start as the same one only while it runs, and with the same input.
    if (known && (known.status !== 'RUNNING' || known.input !== input)) return refusal('ExecutionAlreadyExists', name);
    const execution = known ?? this.#run(machine, name, input);
    this.all.set(executionArn, execution);
    return jsonAnswer({ executionArn, startDate: execution.startSeconds });
  }

  #run({ properties }: StateMachineResource, name: string, input: string): Execution {
    const taskResourceLocalHandlers: TaskHandlers = {};
    const definition = JSON.parse(properties.DefinitionString, (key, value) => {
      if (value?.Type === 'Task') {
        taskResourceLocalHandlers[key] = async (payload) => {
          // The stand-in goes on retrying a step after its execution has ended.
          if (execution.status !== 'RUNNING') return null;
          const output = await invokeFunction(this.#call, nameIn(properties.RoleArn), value.Resource, payload);
          return withinLimit(output) as typeof payload;
        };
      }
      return key === 'IntervalSeconds' || key === 'MaxDelaySeconds' ? value * this.#waitScale : value;
    }) as StateMachineDefinition;
    const startSeconds = Date.now() / 1000;
    const execution: Execution = {
      name,
      input,
      status: 'RUNNING',
      startSeconds,
      history: [],
      abort: () => run.abort(),
    };
    const run = new StateMachine(definition, { validationOptions: { noValidate: true } }).run(JSON.parse(input), {
      overrides: { taskResourceLocalHandlers },
      context: { Execution: { Name: name } },
    });
    void follow(run, execution);
    return execution;
  }
}

async function follow({ result, eventLogs }: Run, execution: Execution): Promise<void> {
  result.then(
    () => (execution.status = 'SUCCEEDED'),
    (error: Error) => (execution.status = STATUS_BY_ERROR[error.name] ?? 'FAILED'),
  );
  for await (const event of eventLogs) execution.history.push(event);
}

function withinLimit(output: unknown): unknown {
  if (Buffer.byteLength(JSON.stringify(output)) <= MOST_PAYLOAD_BYTES) return output;
  const name = 'States.DataLimitExceeded';
  throw Object.assign(new Error('A state returned more than 256 KiB.'), {
    name,
    isRetryable: false,
    isCatchable: false,
  });
}

function refusal(code: string, subject: string): Answer {
  return errorAnswer('states', 400, code, `${code}: ${subject}`);
}
