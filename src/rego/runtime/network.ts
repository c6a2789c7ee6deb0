import { PosternError } from '../../value/errors.js';

/** PEM text, or where the server can find it. */
export interface PemSource {
  readonly from: 'text' | 'file' | 'environment';
  readonly value: string;
}

export interface TlsOptions {
  readonly authorities: readonly PemSource[];
  /** Unless set, the system's authorities are trusted only when there are no others. */
  readonly useSystemAuthorities: boolean | undefined;
  readonly client: { readonly certificate: PemSource; readonly key: PemSource } | undefined;
  readonly skipVerification: boolean;
  readonly serverName: string | undefined;
}

export interface CacheOptions {
  /** Equal for requests that may share a reply. */
  readonly key: string;
  /** Keeps the reply this long, whatever its headers say. */
  readonly forcedSeconds: number | undefined;
}

export interface HttpRequest {
  readonly method: string;
  readonly url: string;
  /** By lower-case name. */
  readonly headers: ReadonlyMap<string, string>;
  readonly body: Uint8Array;
  readonly tls: TlsOptions;
  /** For each attempt. 0 leaves only the evaluation's deadline. */
  readonly timeoutMs: number;
  readonly followRedirects: boolean;
  readonly maxRetries: number;
  readonly cache: CacheOptions | undefined;
}

export interface HttpReply {
  readonly status: number;
  readonly statusText: string;
  /** By lower-case name. */
  readonly headers: ReadonlyMap<string, readonly string[]>;
  readonly body: Uint8Array;
}

/** Both calls reject with a `NetworkError`, or with the signal's reason once it is aborted. */
export interface Network {
  lookup(name: string, signal: AbortSignal): Promise<string[]>;
  send(request: HttpRequest, signal: AbortSignal): Promise<HttpReply>;
}

/** `network_refused` means that nothing was tried, because of the request itself or the server's settings. */
export class NetworkError extends PosternError<'network_failed' | 'network_refused'> {}
