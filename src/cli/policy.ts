import type { Command } from 'commander';
import { define as defineExplain } from './explain.js';

/** `postern policy …`: the same commands, under OmniGraph's names. */
export function define(command: Command): void {
  defineExplain(command.command('explain').description('say why a branch policy allows or denies a request'));
}
