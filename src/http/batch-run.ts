import { setImmediate as letOthersRun } from 'node:timers/promises';
import type { FastifyRequest } from 'fastify';
import type { Batch } from '../decision/batch.js';
import type { Decision, Question } from '../decision/decision.js';
import { ApiError, describeError, type Failure } from './errors.js';
import type { Services } from './services.js';

interface BatchPlan<Item> {
  readonly items: readonly Item[];
  /** Whether an item must wait for the one before it. */
  readonly isSequential?: boolean;
  /** If it throws, that item has failed. */
  questionOf(item: Item): Omit<Question, 'batch' | 'caller'>;
  /** The item's part of the reply, as JSON text. */
  print(outcome: Decision | Failure, item: Item): string;
  /** Whether the items that have not started are to be left out. */
  isSettled?(): boolean;
}

interface BatchResult {
  readonly batch: Batch;
  /** In the order of the items. */
  readonly printed: readonly string[];
}

/** The longest that a batch keeps the thread, besides one evaluation's trial. */
const SLICE_MS = 2;
/** Few enough that one batch can fill neither the queue of slow evaluations nor an upstream server. */
const MOST_IN_FLIGHT = 4;

/** Decides the items of one request on one snapshot, in turns with other requests. */
export async function runBatch<Item>(
  request: FastifyRequest,
  { decider, log, settings }: Services,
  plan: BatchPlan<Item>,
): Promise<BatchResult> {
  const { items } = plan;
  const { maxBatchItems, maxBodyBytes, batchTimeoutMs } = settings;
  if (items.length > maxBatchItems)
    throw new ApiError(
      'invalid_parameter',
      `too many items: the limit is ${maxBatchItems} (--max-batch-items)`,
    );
  const batch = decider.openBatch();
  const deadline = performance.now() + batchTimeoutMs;
  const late = describeError(
    new ApiError('internal_error', 'the batch passed its deadline (--batch-timeout)'),
    log,
  );
  const printed: string[] = [];
  let next = 0;
  let size = 0;
  let sliceEnd = performance.now() + SLICE_MS;

  async function decide(item: Item): Promise<Decision | Failure> {
    if (performance.now() > deadline || request.socket.destroyed) return late;
    try {
      return await decider.decide({ ...plan.questionOf(item), caller: request.caller, batch });
    } catch (error) {
      return describeError(error, log);
    }
  }

  const hasWork = (): boolean => next < items.length && size <= maxBodyBytes && !plan.isSettled?.();
  let pause: Promise<unknown> | undefined;
  async function work(): Promise<void> {
    while (hasWork()) {
      if (performance.now() > sliceEnd) {
        await (pause ??= letOthersRun().then(() => {
          pause = undefined;
          sliceEnd = performance.now() + SLICE_MS;
        }));
        if (!hasWork()) return;
      }
      const at = next++;
      const text = plan.print(await decide(items[at]!), items[at]!);
      printed[at] = text;
      size += text.length;
    }
  }

  await Promise.all(Array.from({ length: plan.isSequential ? 1 : MOST_IN_FLIGHT }, work));
  if (size > maxBodyBytes)
    throw new ApiError(
      'invalid_parameter',
      `the results pass ${maxBodyBytes} bytes (--max-body-size): send fewer items`,
    );
  return { batch, printed };
}
