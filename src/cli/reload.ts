import type { Logger } from 'pino';
import { messageOf } from '../value/errors.js';

/** What can be read again while the server runs, by name. A step that fails must leave what was in use. */
export type Reloads = Readonly<Record<string, () => unknown>>;

/** Takes every step, whichever of the others fail. */
export async function reloadAll(reloads: Reloads, log: Logger): Promise<void> {
  const failed: string[] = [];
  for (const [part, reload] of Object.entries(reloads)) {
    try {
      await reload();
    } catch (error) {
      failed.push(part);
      log.error({ part, error: messageOf(error) }, 'Cannot reload: the old stays in use.');
    }
  }
  log.info({ failed }, 'Reload finished.');
}
