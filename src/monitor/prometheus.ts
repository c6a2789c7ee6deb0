import type * as PromClient from 'prom-client';
import { lazyPackage } from '../value/lazy.js';
import type { Family } from './family.js';

const promClient = lazyPackage<typeof PromClient>('prom-client');

export const PROMETHEUS_TYPE = 'text/plain; version=0.0.4; charset=utf-8';

let processRegistry: PromClient.Registry | undefined;

/** CPU, memory, the event loop and the like. Nothing watches them until the first call. */
export async function processMetrics(): Promise<Family[]> {
  if (!processRegistry) {
    processRegistry = new (promClient().Registry)();
    promClient().collectDefaultMetrics({ register: processRegistry, eventLoopMonitoringPrecision: 100 });
  }
  return (await processRegistry.getMetricsAsJSON()) as unknown as Family[];
}

/** Prometheus's text format, for the families of one process or the totals of several. */
export function printMetrics(processes: Family[][]): Promise<string> {
  return promClient().AggregatorRegistry.aggregate(processes).metrics();
}
