import { equal } from '../../value/compare.js';
import type { Value } from '../../value/value.js';
import type { RuleNode } from '../check/rule-tree.js';
import type { Linker } from '../emit/linker.js';
import type { Frame } from '../runtime/frame.js';
import type { Branch, SourceFile } from '../syntax/ast.js';
import { LONGEST } from './abbreviate.js';
import type { Finding } from './finding.js';
import { isOverBudget } from './obstacle.js';

/** The rules at a node, with the arguments of a call or the leading keys of a look-up. */
export interface Topic {
  readonly node: RuleNode;
  readonly args: readonly Value[];
  readonly frame: Frame;
}

/** The branch of a rule that some steps belong to. */
export interface Site {
  readonly inquiry: Inquiry;
  readonly source: SourceFile;
  readonly branch: Branch;
}

const MOST_FINDINGS = 1500;
const DEEPEST = 16;

/** The work on one explanation. It goes level by level, so that a limit cuts the remotest causes first. */
export class Inquiry {
  readonly linker: Linker;
  readonly longestValue: number;
  truncated = false;
  readonly #topics: Topic[] = [];
  #nextLevel: Array<() => void> = [];
  #room = MOST_FINDINGS;

  constructor(linker: Linker, longestValue: number = LONGEST) {
    this.linker = linker;
    this.longestValue = longestValue;
  }

  /** A finding for each item, for as long as there is room. */
  findEach<Item>(items: Iterable<Item>, find: (item: Item) => Finding): Finding[] {
    const findings: Finding[] = [];
    for (const item of items) {
      if (this.#room-- <= 0) {
        this.truncated = true;
        break;
      }
      findings.push(find(item));
    }
    return findings;
  }

  /** Whether the topic comes up for the first time. */
  isNew(topic: Topic): boolean {
    const isSame = ({ node, frame, args }: Topic): boolean =>
      node === topic.node && frame === topic.frame && equal([...args], [...topic.args]);
    if (this.#topics.some(isSame)) return false;
    this.#topics.push(topic);
    return true;
  }

  later(work: () => void): void {
    this.#nextLevel.push(work);
  }

  /** Does all the work that was put off. If time or memory runs out, what was found so far stands. */
  finish(): void {
    try {
      for (let depth = 0; depth < DEEPEST && this.#room > 0; depth++)
        for (const work of this.#nextLevel.splice(0)) work();
      this.truncated ||= this.#nextLevel.length > 0;
    } catch (thrown) {
      if (!isOverBudget(thrown)) throw thrown;
      this.truncated = true;
    }
  }
}
