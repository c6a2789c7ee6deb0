import { execFileSync } from 'node:child_process';
import { cpus, totalmem } from 'node:os';
import { VERSION } from '#postern/value/version.js';
import { opa } from '../../test/support/oracle.js';

/** The day, the versions and the machine of a run, as a sentence. */
export function describeSetUp({ seed, rounds }) {
  const opaVersion = opa && /Version: (\S+)/.exec(execFileSync(opa, ['version']))[1];
  const versions = `Postern ${VERSION}, Node.js ${process.versions.node}${opa ? `, OPA ${opaVersion}` : ''}`;
  const machine = `${cpus().length} cores of ${cpus()[0].model.trim()}, ${Math.round(totalmem() / 2 ** 30)} GiB`;
  const day = new Date().toISOString().slice(0, 10);
  return `${day} with ${versions}, on Linux with ${machine}; seed ${seed}, ${rounds} rounds`;
}
