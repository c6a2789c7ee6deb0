import { explanationDocument } from '../../decision/explain/explain.js';
import type { Path } from '../../decision/path.js';
import { PosternError } from '../../value/errors.js';
import { printJson } from '../../value/print-json.js';
import { withLocalDecider } from '../local-decider.js';
import { type InputSettings, readInput } from '../rego/read-input.js';
import type { RunSettings } from '../run-settings.js';
import { explanationLines } from './finding-lines.js';

export interface PathOptions extends InputSettings {
  readonly data?: string[];
  readonly bundle?: string[];
  readonly strictBuiltinErrors?: boolean;
  readonly format: 'pretty' | 'json';
}

/** The lines that say why the policies in some files decide a path as they do. */
export async function explainPath(
  text: string,
  options: PathOptions,
  settings: RunSettings,
): Promise<string[]> {
  const { data, bundle, strictBuiltinErrors = false, format } = options;
  if (data && bundle)
    throw new PosternError('usage', 'give --data or --bundle, not both; --data also reads a .tar.gz');
  const input = await readInput(options, settings);
  const given = { ...settings, watch: false, bundle: bundle !== undefined };
  return withLocalDecider({ paths: data ?? bundle ?? [] }, given, async ({ explain }) => {
    const explained = await explain({ path: pathOf(text), input, strictBuiltinErrors });
    if (format === 'pretty') return explanationLines(explained.explanation);
    return [printJson(explanationDocument(explained), { indent: '  ', escapeHtml: false })];
  });
}

/** `authz/allow`, or the same as a URL or a query writes it. */
function pathOf(text: string): Path {
  if (/^data(\.[\w-]+)*$/.test(text)) return text.split('.').slice(1);
  if (text.startsWith('data.') || text.startsWith('data['))
    throw new PosternError('usage', 'write the path with slashes, as in authz/allow');
  return text
    .replace(/^\/?v[01]\/data(\/|$)/, '')
    .split('/')
    .filter((segment) => segment !== '');
}
