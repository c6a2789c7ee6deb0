import { mkdir, open, rename, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { SettingsError } from '../../settings/setting.js';

export function persistedPath(directory: string, bundleName: string): string {
  if (bundleName.split(/[/\\]/).includes('..'))
    throw new SettingsError(`the bundle ${bundleName} cannot be persisted: its name holds ".."`);
  return join(directory, 'bundles', bundleName, 'bundle.tar.gz');
}

/** A crash leaves the old archive or the new one, never a part. */
export async function persist(path: string, archive: Uint8Array): Promise<void> {
  await mkdir(dirname(path), { recursive: true });
  const draft = `${path}.${process.pid}.tmp`;
  try {
    const file = await open(draft, 'w', 0o600);
    await file
      .writeFile(archive)
      .then(() => file.sync())
      .finally(() => file.close());
    await rename(draft, path);
  } finally {
    await rm(draft, { force: true });
  }
}
