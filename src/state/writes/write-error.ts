import type { Problem } from '../../rego/errors.js';
import { PosternError } from '../../value/errors.js';

/** OPA answers the first two with 400, and the others with 404. */
type WriteErrorCode = 'invalid_parameter' | 'invalid_operation' | 'resource_not_found' | 'resource_conflict';

/** A write that was refused, and changed nothing. */
export class WriteError extends PosternError<WriteErrorCode> {
  /** For the `errors` list of the reply. */
  readonly problems: readonly Problem<string>[];

  constructor(code: WriteErrorCode, message: string, problems: readonly Problem<string>[] = []) {
    super(code, message);
    this.problems = problems;
  }
}
