import { once } from 'node:events';
import { chmodSync, lstatSync, unlinkSync } from 'node:fs';
import { connect, type Server } from 'node:net';

/** Listens on a socket file. One left by a dead server is replaced; a live one, or any other file, is not. */
export async function listenOnSocket(server: Server, path: string, mode: number): Promise<void> {
  const existing = lstatSync(path, { throwIfNoEntry: false });
  if (existing) {
    if (!existing.isSocket()) throw new Error('a file that is not a socket is in the way');
    if (!(await isStale(path))) throw new Error('another server is listening there');
    unlinkSync(path);
  }
  // The file is made at once, and must not be open to more users than asked for even until the chmod.
  const umask = process.umask(0o777 & ~mode);
  try {
    server.listen({ path });
  } finally {
    process.umask(umask);
  }
  await once(server, 'listening');
  chmodSync(path, mode);
}

async function isStale(path: string): Promise<boolean> {
  const probe = connect({ path });
  try {
    await once(probe, 'connect');
    return false;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ECONNREFUSED') return true;
    throw error;
  } finally {
    probe.destroy();
  }
}
