import { statSync } from 'node:fs';
import type { Command } from 'commander';
import { mergeSettings } from '../settings/merge.js';
import type { StoreLocation } from '../state/store/location.js';
import { readLines, writeLines } from '../state/store/transfer/export-file.js';
import { parseExport, printExport } from '../state/store/transfer/export-format.js';
import { PostgresTransfer } from '../state/store/transfer/postgres-transfer.js';
import { SqliteTransfer } from '../state/store/transfer/sqlite-transfer.js';
import { type Transfer, TransferError } from '../state/store/transfer/transfer.js';
import { addFlags } from './flags.js';
import { printErrorLines } from './output.js';
import { runSettings } from './run-settings.js';

const HELP = `
Examples:
  postern store export --store sqlite:postern.db backup.jsonl
  postern store import --store postgres://postern@db/postern backup.jsonl`;

type Action = (transfer: Transfer, file: string, isForced: boolean) => Promise<void>;

export function define(command: Command): void {
  command.addHelpText('afterAll', HELP);
  const exporting = command
    .command('export')
    .description('write all that a store holds, at one revision, to a file')
    .argument('[file]', 'the file to make, or - for standard output', '-')
    .option('--force', 'replace the file if it exists');
  const importing = command
    .command('import')
    .description('fill a store from an export, wholly or not at all')
    .argument('<file>', 'the export, or - for standard input')
    .option('--force', 'replace all that the store holds');
  addAction(exporting, exportStore);
  addAction(importing, importStore);
}

const exportStore: Action = (transfer, file, isForced) =>
  transfer.read((contents) => writeLines(file, printExport(contents), isForced));

const importStore: Action = async (transfer, file, isForced) => {
  const lines = readLines(file);
  try {
    const revision = await transfer.replace(await parseExport(lines), isForced);
    printErrorLines([`Imported as revision ${revision}.`]);
  } finally {
    // An open standard input would keep a command that has failed from ending.
    await lines.return(undefined);
  }
};

function addAction(command: Command, act: Action): void {
  const flags = addFlags(command, { store: runSettings.store, configFile: runSettings.configFile });
  command.action((file: string, { force = false }: { force?: boolean }) => {
    const { store } = mergeSettings(runSettings, { flags, environment: process.env });
    // It is not repeated, since it may hold a password.
    if (/^(postgres(ql)?|sqlite):/.test(file))
      throw new TransferError('expected a file: name the store with --store');
    if (store.kind === 'sqlite' && isSameFile(file, store.path))
      throw new TransferError(`${file} is the store itself`);
    return act(transferOf(store), file, force);
  });
}

function transferOf(store: StoreLocation): Transfer {
  if (store.kind === 'memory')
    throw new TransferError('a memory store cannot be reached from outside its server');
  return store.kind === 'sqlite' ? new SqliteTransfer(store.path) : new PostgresTransfer(store.database);
}

function isSameFile(...paths: [string, string]): boolean {
  try {
    const [a, b] = paths.map((path) => statSync(path, { bigint: true }));
    return a!.dev === b!.dev && a!.ino === b!.ino;
  } catch {
    return false;
  }
}
