import { type Command, Option } from 'commander';
import type { Declarations } from '../settings/setting.js';
import { didYouMean } from '../settings/suggest.js';

/**
 * Gives a command a flag for each setting. The map fills as the command line is parsed, and is the `flags`
 * of `mergeSettings`.
 */
export function addFlags(
  command: Command,
  declarations: Declarations,
): ReadonlyMap<string, readonly string[]> {
  const uses = new Map<string, string[]>();
  const add = (option: Option, name: string, fixedText?: string): void => {
    command.addOption(option).on(`option:${option.name()}`, (given: string) => {
      uses.set(name, [...(uses.get(name) ?? []), fixedText ?? given]);
    });
  };

  for (const { name, short, type, help, default: preset, fileOnly, hidden } of Object.values(declarations)) {
    if (fileOnly) continue;
    const flags = `${short ? `-${short}, ` : ''}--${name}`;
    const description = help + (type.repeats ? '; repeatable' : '') + (preset ? ` (default: ${preset})` : '');
    if (type.placeholder) {
      add(new Option(`${flags} <${type.placeholder}>`, description).hideHelp(hidden ?? false), name);
      continue;
    }
    add(new Option(flags, description).hideHelp(hidden ?? false), name, 'true');
    // OPA's switches also take a value, but only after `=`, which commander has no notation for.
    for (const text of ['true', 'false']) add(new Option(`--${name}=${text}`).hideHelp(), name, text);
  }
  command.configureOutput({ outputError: (text, write) => write(rewordUnknownFlag(text, command)) });
  return uses;
}

/** For an option that repeats, and whose values may hold commas. */
export function collect(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

/** Commander takes all of `--flag=value` for the name: it suggests nothing, and repeats what may be a secret. */
function rewordUnknownFlag(message: string, command: Command): string {
  const flag = /^error: unknown option '(--[^=']*)=/.exec(message)?.[1];
  if (flag === undefined) return message;
  const known = command.options.flatMap(({ long }) => long?.split('=')[0] ?? []);
  if (known.includes(flag)) return `error: option '${flag}' takes only =true or =false\n`;
  return `error: unknown option '${flag}'${didYouMean(flag, known, '--')}\n`;
}

/** Writes `-a=value` as `--addr=value`. OPA takes both, but commander would keep the `=` of the first. */
export function expandShortFlags(words: readonly string[], program: Command): string[] {
  const expanded: string[] = [];
  let command = program;
  const rest = [...words];
  for (let word; (word = rest.shift()) !== undefined;) {
    if (word === '--') return [...expanded, word, ...rest];
    const [flag] = word.split('=', 1);
    const option = command.options.find(({ short, long }) => flag === short || flag === long);
    expanded.push(option?.long && word !== flag ? word.replace(flag!, option.long) : word);
    if (option?.required && word === flag) expanded.push(...rest.splice(0, 1));
    command = command.commands.find((child) => [child.name(), ...child.aliases()].includes(word!)) ?? command;
  }
  return expanded;
}
