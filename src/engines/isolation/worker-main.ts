import { parentPort, workerData } from 'node:worker_threads';
import { compileProgram } from '../../rego/program.js';
import { Suspension } from '../../rego/runtime/evaluation-context.js';
import { DataVersion } from '../../value/data-version.js';
import type { PlainObject } from '../../value/value.js';
import { RegoRunner } from '../rego/rego-runner.js';
import { type WasmProgram, WasmRunner } from '../wasm/wasm-runner.js';
import { addPiece } from './data-pieces.js';
import { resumeBefore } from './deadline.js';
import { asFailure } from './failures.js';
import { SystemHost } from './host.js';
import type { Reply, Request, RunRequest, WorkerSetup } from './messages.js';
import { packError, packRecollections, packValue, unpackRecollections, unpackValue } from './pack.js';
import type { Policy, Recipe, Task } from './policy.js';
import { WorkerBudget } from './worker-budget.js';

// The entry point of a worker thread. A fault outside an evaluation ends the thread, and the pool replaces it.

const { limits, hostSettings } = workerData as WorkerSetup;
const host = new SystemHost(hostSettings);
const policies = new Map<number, Policy>();
const noData = new DataVersion({});
let data = noData;
let arrivingData: PlainObject = {};

const send = (reply: Reply): void => parentPort!.postMessage(reply);

const buildWasm = (compiled: WasmProgram): WasmRunner => new WasmRunner(compiled, limits.memoryBytes);

function build(recipe: Recipe): Policy {
  if (recipe.kind === 'wasm') return buildWasm(recipe.compiled);
  return new RegoRunner(compileProgram(recipe.sources), recipe.wasm.map(buildWasm));
}

function policyFor({ policyId, recipe, forgottenPolicyIds }: RunRequest): Policy {
  for (const id of forgottenPolicyIds) policies.delete(id);
  if (recipe) policies.set(policyId, build(recipe));
  return policies.get(policyId)!;
}

function dataFor({ data: change }: RunRequest): DataVersion {
  if (change === 'none') return noData;
  if (change === 'pieces') {
    data = new DataVersion(arrivingData);
    arrivingData = {};
  } else data = data.edited((editor) => change.forEach((edit) => editor.apply(edit)));
  return data;
}

function serve(request: RunRequest): void {
  const { id, target, strictBuiltinErrors } = request;
  const policy = policyFor(request);
  const task: Task = {
    target,
    strictBuiltinErrors,
    isStrictOnFailure: request.isStrictOnFailure,
    input: unpackValue(request.input),
    data: dataFor(request),
  };
  const recollections = unpackRecollections(request.recollections, new Map());
  const deadline = request.deadline - performance.timeOrigin;
  policy.prepare?.(task.data);
  send({ id, kind: 'started' });
  const budget = new WorkerBudget(deadline, limits);
  try {
    const { result, cacheable } = policy.run(task, { host, budget, strictBuiltinErrors, recollections });
    budget.checkResult(result);
    send({ id, kind: 'answered', result: packValue(result), cacheable, printed: host.takePrinted() });
  } catch (thrown) {
    const printed = host.takePrinted();
    if (thrown instanceof Suspension) void awaitSuspension(id, thrown, deadline);
    else send({ id, kind: 'failed', error: packError(asFailure(thrown)), printed });
  }
  budget.tidy();
}

/** The thread is free for other tasks meanwhile. */
async function awaitSuspension(id: number, suspension: Suspension, deadline: number): Promise<void> {
  send({ id, kind: 'suspended' });
  try {
    await resumeBefore(deadline, suspension);
    send({ id, kind: 'resumed', recollections: packRecollections(suspension.recollections) });
  } catch (error) {
    send({ id, kind: 'failed', error: packError(asFailure(error)) });
  }
}

parentPort!.on('message', (request: Request) => {
  if (request.kind === 'piece') addPiece(arrivingData, request);
  else serve(request);
});
