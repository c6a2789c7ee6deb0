const INTEGER = /^[+-]?\d{1,15}$/;

/** As in OPA's URLs, a segment of a path that is an integer stands for that number. */
export function keyOfSegment(segment: string): string | number {
  return INTEGER.test(segment) ? Number(segment) + 0 : segment;
}
