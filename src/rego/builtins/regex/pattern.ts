import type * as Re2 from 're2js';
import { lazyPackage } from '../../../value/lazy.js';
import type { BuiltinContext } from '../../runtime/context.js';
import { BuiltinError } from '../builtin.js';
import { CompileCache } from '../compile-cache.js';
import { widthAt } from '../strings/code-points.js';
import { type NativePattern, toNativePattern } from './native-pattern.js';

const loadRe2 = lazyPackage<typeof Re2>('re2js');

const STEPS_TO_COMPILE_A_CHARACTER = 100;
const MAX_STEPS_PER_MATCH = 1000;
const GROUP_NAME_OR_QUOTED = /\(\?P?<(\w+)>|\\Q.*?(?:\\E|$)|\\.|\[\^?\]?(?:\[:\^?\w+:\]|\\.|[^\]])*/gs;
const PLACE_MARK = '__at__';
/** Each program may come to hold megabytes of automaton states, so fewer are kept. */
const sharedPrograms = new CompileCache<Re2.RE2JS | BuiltinError>(100);
const patterns = new CompileCache<Pattern>();

/** Where a match and then each group start and end: -1 for a group that took no part. */
export type Spans = readonly number[];

/** Go lets groups share a name and RE2JS does not, so each name gets its place in the pattern added. */
function withDistinctNames(source: string): string {
  return source.replace(GROUP_NAME_OR_QUOTED, (text, name: string | undefined, at: number) =>
    name === undefined ? text : `(?P<${name}${PLACE_MARK}${at}>`,
  );
}

function compileProgram(source: string): Re2.RE2JS | BuiltinError {
  const rawByte = source.search(/\p{Cs}/u);
  if (rawByte >= 0)
    return new BuiltinError(`error parsing regexp: invalid UTF-8: \`${source.slice(rawByte)}\``);
  const { RE2JS, RE2JSSyntaxException } = loadRe2();
  try {
    return RE2JS.compile(source);
  } catch (error) {
    if (!(error instanceof RE2JSSyntaxException)) throw error;
    if (error.error === 'duplicate capture group name') return compileProgram(withDistinctNames(source));
    return new BuiltinError(`error parsing regexp: ${error.error}: \`${error.input ?? ''}\``);
  }
}

/** A regular expression in RE2's syntax. Its methods throw `BuiltinError` if it is not valid. */
export class Pattern {
  readonly #source: string;
  readonly #native: NativePattern | undefined;
  readonly #programs: typeof sharedPrograms;

  /** A pattern written in a policy keeps its own program, so that no number of others can push it out. */
  constructor(source: string, isConstant: boolean = false) {
    this.#source = source;
    this.#programs = isConstant ? new CompileCache(1) : sharedPrograms;
    this.#native = toNativePattern(source);
  }

  validate(context: BuiltinContext): void {
    if (this.#native === undefined) this.#program(context);
  }

  test(context: BuiltinContext, text: string): boolean {
    const native = this.#native;
    if (native !== undefined && text.length <= native.maxTextLength) {
      context.spend(text.length);
      return native.regExp.test(text);
    }
    const program = this.#program(context);
    context.spend(searchCost(program, text.length));
    return program.test(text.toWellFormed());
  }

  /** The numbers of the groups with this name, in order. */
  groupsNamed(context: BuiltinContext, name: string): number[] {
    const groups = Object.entries(this.#program(context).namedGroups());
    context.spend(groups.length);
    return groups
      .filter(([key]) => key === name || key.startsWith(name + PLACE_MARK))
      .map(([, group]) => group);
  }

  /** Successive matches. As in Go, an empty match right after another match does not count. */
  matches(context: BuiltinContext, text: string, withGroups: boolean): Iterable<Spans> {
    const native = this.#native;
    if (withGroups || !native?.finder || text.length > native.maxTextLength)
      return this.#matchesByProgram(context, text, withGroups);
    context.spend(text.length);
    const { finder } = native;
    const found: Spans[] = [];
    finder.lastIndex = 0;
    for (let match; (match = finder.exec(text));) {
      const end = finder.lastIndex;
      if (end !== found.at(-1)?.[1]) found.push([match.index, end]);
      if (end === match.index) finder.lastIndex += widthAt(text, end);
    }
    return found;
  }

  *#matchesByProgram(context: BuiltinContext, text: string, withGroups: boolean): Generator<Spans> {
    const program = this.#program(context);
    const matcher = program.matcher(text.toWellFormed());
    const groups = withGroups ? program.groupCount() : 0;
    let previousEnd = -1;
    context.spend(searchCost(program, text.length));
    for (let from = 0; from <= text.length && matcher.find(from);) {
      const spans = [];
      for (let group = 0; group <= groups; group++) spans.push(matcher.start(group), matcher.end(group));
      const end = spans[1]!;
      if (end !== previousEnd) yield spans;
      from = end === from ? end + widthAt(text, end) : end;
      previousEnd = end;
      // The next search may read all the rest, but seldom does, so only a part is counted.
      context.spend(Math.min(searchCost(program, text.length - end), MAX_STEPS_PER_MATCH) + groups);
    }
  }

  #program(context: BuiltinContext): Re2.RE2JS {
    let program = this.#programs.get(this.#source);
    if (program === undefined) {
      context.spend(this.#source.length * STEPS_TO_COMPILE_A_CHARACTER);
      program = this.#programs.add(this.#source, compileProgram(this.#source));
    }
    if (program instanceof BuiltinError) throw program;
    return program;
  }
}

function searchCost(program: Re2.RE2JS, length: number): number {
  return (length + 1) * Math.ceil(program.programSize() / 8);
}

export function compilePattern(context: BuiltinContext, source: string): Pattern {
  const known = patterns.get(source);
  if (known !== undefined) return known;
  context.spend(source.length * STEPS_TO_COMPILE_A_CHARACTER);
  return patterns.add(source, new Pattern(source));
}
