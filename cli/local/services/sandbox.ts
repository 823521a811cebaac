import { type ChildProcess, fork } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { awsVariables, type Endpoint } from '../environment.ts';
import type { RuntimeReply, RuntimeRequest } from '../runtime.ts';
import { nameIn, type Resource } from '../template.ts';

export interface FunctionProperties {
  Code: { S3Key: string };
  Handler: string;
  Role: string;
  MemorySize: number;
  Timeout: number;
  ReservedConcurrentExecutions?: number;
  Environment: { Variables: Record<string, string> };
}

export const RUNTIME_FILE_NAME = 'local-runtime.mjs';

const SIGNAL_WORDS: Record<string, string | undefined> = {
  SIGKILL: 'killed',
  SIGABRT: 'aborted',
  SIGSEGV: 'segmentation fault',
};

export type LambdaFunction = Resource<FunctionProperties>;
/** A process that died has no usage to report. */
export type InvocationResult = Partial<RuntimeReply>;

/** Gives the path of a function's bundle in the cloud assembly. */
export function bundlePathOf(assetFolder: string, { properties }: LambdaFunction): string {
  const [file] = properties.Handler.split('.');
  return join(assetFolder, `asset.${properties.Code.S3Key.replace(/\.zip$/, '')}`, `${file}.mjs`);
}

/** Runs one process of one function. It serves an invocation at a time, and stays warm between them. */
export class Sandbox {
  /** The id is also the session token, by which a call can be traced to its process. */
  readonly id = randomUUID();
  readonly definition: LambdaFunction;
  readonly ended: Promise<InvocationResult>;
  isAlive = true;
  /** This takes each line that the process writes. */
  onLog: (line: string) => void = () => undefined;
  readonly #child: ChildProcess;

  constructor(definition: LambdaFunction, assetFolder: string, endpoint: Endpoint) {
    this.definition = definition;
    const { Handler, Role, MemorySize, Environment } = definition.properties;
    // Lambda's bootstrap derives these heap limits from the function's memory.
    const newSpace = Math.floor(MemorySize / 10);
    const heap = [`--max-semi-space-size=${newSpace >> 1}`, `--max-old-space-size=${MemorySize - newSpace}`];
    const bundle = [bundlePathOf(assetFolder, definition), Handler.split('.')[1]];
    this.#child = fork(join(assetFolder, RUNTIME_FILE_NAME), bundle, {
      execArgv: heap,
      cwd: assetFolder,
      stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
      env: {
        ...Environment.Variables,
        ...awsVariables(endpoint, nameIn(Role)),
        AWS_SESSION_TOKEN: this.id,
        AWS_LAMBDA_FUNCTION_NAME: definition.name,
        AWS_LAMBDA_FUNCTION_MEMORY_SIZE: String(MemorySize),
        TZ: 'UTC',
      },
    });
    for (const input of [this.#child.stdout, this.#child.stderr])
      if (input) createInterface({ input }).on('line', (line) => this.onLog(line));
    this.ended = new Promise((resolve) => {
      const end = (result: InvocationResult): void => {
        this.isAlive = false;
        resolve(result);
      };
      this.#child.on('exit', (code, signal) => end(exitResult(code, signal)));
      this.#child.on('error', () => end(exitResult(1, null)));
    });
  }

  async invoke(event: unknown): Promise<InvocationResult> {
    const { Timeout } = this.definition.properties;
    const deadlineMs = Date.now() + Timeout * 1000;
    const request: RuntimeRequest = { event, requestId: randomUUID(), functionArn: this.definition.arn, deadlineMs };
    let timer: NodeJS.Timeout | undefined;
    const answered = new Promise<InvocationResult>((resolve) => {
      this.#child.once('message', resolve).send(request);
      timer = setTimeout(() => {
        resolve({
          error: { errorType: 'Sandbox.Timedout', errorMessage: `Task timed out after ${Timeout}.00 seconds` },
        });
        this.kill();
      }, Timeout * 1000);
    });
    return Promise.race([answered, this.ended]).finally(() => clearTimeout(timer));
  }

  kill(): void {
    this.isAlive = false;
    this.#child.kill('SIGKILL');
  }
}

function exitResult(code: number | null, signal: string | null): InvocationResult {
  // Lambda kills a process that outgrows its memory, and V8 aborts one that outgrows its heap.
  const errorType = signal === 'SIGKILL' ? 'Runtime.OutOfMemory' : 'Runtime.ExitError';
  const cause = signal ? `signal: ${SIGNAL_WORDS[signal] ?? signal}` : `exit status ${code}`;
  return { error: { errorType, errorMessage: `Runtime exited with error: ${cause}` } };
}
