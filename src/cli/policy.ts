import type { Command } from 'commander';
import { define as defineCheck } from './check.js';
import { define as defineExplain } from './explain.js';
import { define as defineTest } from './test.js';

/** `postern policy …`: the same commands, under OmniGraph's names. */
export function define(command: Command): void {
  command.addHelpText('after', '\nExample:\n  postern policy validate policies/');
  defineCheck(command.command('validate').description('the same as postern check'));
  defineTest(command.command('test').description('the same as postern test'));
  defineExplain(command.command('explain').description('the same as postern explain'));
}
