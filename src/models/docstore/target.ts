import { ShapeError } from '../shape.js';

/** Servers differ in how they tidy these, so the table could be asked about one route and another be run. */
const AMBIGUOUS = /^\/|(^|\/)\.\.?(\/|$)|[\0-\x1f\x7f]/;
const REPO_URL = /^\/?[^/]+\/(.+?)\/-\/(.*)$/s;

/** A piece of a URL's path, without its percent-encoding. */
export function decodePath(encoded: string, field: string): string {
  let path: string;
  try {
    path = decodeURIComponent(encoded);
  } catch {
    throw new ShapeError(field, 'percent-encoded UTF-8');
  }
  if (AMBIGUOUS.test(path))
    throw new ShapeError(field, 'free of "." and ".." segments, control characters and a leading slash');
  return path;
}

export function isRepoName(name: string): boolean {
  return !AMBIGUOUS.test(name) && name.split('/').every((segment) => segment !== '' && segment !== '-');
}

/** The two decoded parts of `/repos/{repo}/-/{path}`. */
export function splitRepoUrl(url: string): { repo: string; path: string } | undefined {
  const [, name, path] = REPO_URL.exec(url) ?? [];
  if (name === undefined || path === undefined) return undefined;
  const repo = decodePath(name, "the repository's name");
  if (!isRepoName(repo)) throw new ShapeError("the repository's name", 'free of empty and "-" segments');
  return { repo, path: decodePath(path, 'the path') };
}
