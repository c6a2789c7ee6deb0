import { parentPort, workerData } from 'node:worker_threads';
import { messageOf } from '../../value/errors.js';
import { SqliteFile } from './sqlite-file.js';
import { type Change, StoreError, type StoreErrorCode } from './store.js';

export type Request =
  | { readonly method: 'changesSince'; readonly revision: number }
  | { readonly method: 'commit'; readonly base: number; readonly changes: readonly Change[] }
  | { readonly method: 'close' };

export type Reply =
  { readonly result: unknown } | { readonly code: StoreErrorCode; readonly problem: string };

const DAMAGE = /malformed|not a database|no such (table|column|index)|unsupported file format/;

let file: SqliteFile | undefined;

function serve(request: Request): unknown {
  if (request.method === 'close') return file?.close();
  file ??= new SqliteFile(workerData as string);
  return request.method === 'commit'
    ? file.commit(request.base, request.changes)
    : file.changesSince(request.revision);
}

function replyTo(request: Request): Reply {
  try {
    return { result: serve(request) };
  } catch (error) {
    const problem = messageOf(error);
    if (error instanceof StoreError) return { code: error.code, problem };
    return { code: DAMAGE.test(problem) ? 'store_corrupt' : 'store_unavailable', problem };
  }
}

parentPort!.on('message', (request: Request) => parentPort!.postMessage(replyTo(request)));
