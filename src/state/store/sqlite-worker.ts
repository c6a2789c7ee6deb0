import { parentPort, workerData } from 'node:worker_threads';
import { SqliteFile } from './sqlite-file.js';
import { faultOf } from './sqlite-schema.js';
import type { Change, StoreErrorCode } from './store.js';

export type Request =
  | { readonly method: 'changesSince'; readonly revision: number }
  | { readonly method: 'commit'; readonly base: number; readonly changes: readonly Change[] }
  | { readonly method: 'close' };

export type Reply =
  { readonly result: unknown } | { readonly code: StoreErrorCode; readonly problem: string };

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
    return faultOf(error);
  }
}

parentPort!.on('message', (request: Request) => parentPort!.postMessage(replyTo(request)));
