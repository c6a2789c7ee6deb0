import { CompileError } from '../../rego/errors.js';
import { parsingModule } from '../../rego/syntax/parse.js';
import { finishInSlices } from '../../value/work.js';
import type { Edition } from '../edition.js';
import { LoadError } from '../load/problems.js';
import { describeLimit } from '../load/read-file.js';
import { idOf, POLICY_NAMESPACE, type StoredPolicy } from '../modules.js';
import type { Snapshot } from '../snapshot.js';
import { refuseIfOwned } from './data-writes.js';
import { WriteError } from './write-error.js';
import type { Plan, Proposal, Writer } from './writer.js';

// Both compile all modules together, resolve once the write is durable and in force, and reject with a
// `WriteError` or a `StoreError`.

export async function putPolicy(writer: Writer, id: string, text: string): Promise<Snapshot> {
  const { settings } = writer;
  if (Buffer.byteLength(text) > settings.maxModuleSize)
    throw new WriteError(
      'invalid_parameter',
      `the module is larger than ${describeLimit('maxModuleSize', settings)}`,
    );
  const version = settings.v0Compatible ? 0 : 1;
  return writePolicy(writer, 'invalid_parameter', async (edition) => {
    const { snapshot } = edition;
    refuseIfBundled(edition, id);
    // Clients such as OPAL send every module again and again.
    const stored = snapshot.stored.get(POLICY_NAMESPACE, id) as StoredPolicy | undefined;
    if (stored?.text === text && stored.rego_version === version && snapshot.modules.has(id))
      return { changes: [] };
    const module = await finishInSlices(parsingModule({ name: id, text, version }));
    refuseIfOwned(module.package.path, snapshot.bundles);
    return proposal(id, { text, rego_version: version });
  });
}

export function deletePolicy(writer: Writer, id: string): Promise<Snapshot> {
  return writePolicy(writer, 'invalid_operation', (edition) => {
    if (!edition.snapshot.modules.has(id) && !edition.stored.get(POLICY_NAMESPACE, id))
      throw policyNotFound(id);
    refuseIfBundled(edition, id);
    return proposal(id, edition.files.modules.some((source) => idOf(source) === id) ? null : undefined);
  });
}

export function policyNotFound(id: string): WriteError {
  return new WriteError('resource_not_found', `storage_not_found_error: policy id ${JSON.stringify(id)}`);
}

function proposal(id: string, policy: StoredPolicy | undefined): Proposal {
  return { changes: [{ namespace: POLICY_NAMESPACE, key: id, text: JSON.stringify(policy) }] };
}

function refuseIfBundled({ policies, snapshot }: Edition, id: string): void {
  const module = policies.rego.parsed.get(id);
  if (!module) return;
  refuseIfOwned(module.package.path, snapshot.bundles);
  const bundle = snapshot.bundles.find(({ modules }) =>
    modules.some(({ name }) => name === module.source.name),
  );
  if (bundle)
    throw new WriteError(
      'invalid_parameter',
      `policy ${id} is owned by bundle ${JSON.stringify(bundle.name)}`,
    );
}

async function writePolicy(
  writer: Writer,
  refusal: 'invalid_parameter' | 'invalid_operation',
  plan: Plan,
): Promise<Snapshot> {
  try {
    return await writer.commit('admin', plan);
  } catch (error) {
    if (!(error instanceof CompileError || error instanceof LoadError)) throw error;
    throw new WriteError(refusal, 'error(s) occurred while compiling module(s)', error.problems);
  }
}
