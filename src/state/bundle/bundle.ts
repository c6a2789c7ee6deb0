import type { SourceFile } from '../../rego/syntax/ast.js';
import type { PlainObject, Value } from '../../value/value.js';
import type { TextFile } from '../load/read-file.js';
import type { Manifest } from './manifest.js';

export interface WasmModule {
  readonly name: string;
  readonly bytes: Uint8Array;
}

/** One operation of a delta bundle. */
export interface DeltaOperation {
  readonly op: 'upsert' | 'replace' | 'remove';
  readonly path: readonly string[];
  readonly value: Value;
}

export interface Bundle {
  /** Its path as given, or its name in the configuration. */
  readonly name: string;
  readonly manifest: Manifest;
  /** Empty unless it came from a server. */
  readonly etag: string;
  readonly modules: readonly SourceFile[];
  /** Only what lies at the manifest's roots counts. */
  readonly data: PlainObject;
  readonly wasmModules: readonly WasmModule[];
  readonly testFiles: readonly TextFile[];
  readonly cedarFiles: readonly TextFile[];
  /** Only in a delta bundle, which holds nothing else. */
  readonly delta?: readonly DeltaOperation[];
}

/** A file of a bundle, in an archive or on disk. */
export interface Member {
  /** Relative to the bundle, with forward slashes. */
  readonly name: string;
  readonly bytes: Buffer;
}
