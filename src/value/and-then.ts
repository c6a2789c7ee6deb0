/** As `then`, but it makes no promise for a value that is already there. */
export function andThen<Given, Result>(
  value: Given | Promise<Given>,
  next: (value: Given) => Result | Promise<Result>,
): Result | Promise<Result> {
  return value instanceof Promise ? value.then(next) : next(value);
}
