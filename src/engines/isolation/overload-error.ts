import { PosternError } from '../../value/errors.js';

/** The server was too busy to evaluate. It says nothing about the policy, so it never fails open. */
export class OverloadError extends PosternError<'overloaded'> {
  constructor(message: string) {
    super('overloaded', message);
  }
}
