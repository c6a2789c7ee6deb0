import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import t from 'tap';
import { runPostern } from '../support/server.js';

const pages = readdirSync('docs')
  .filter((name) => name.endsWith('.md'))
  .map((name) => join('docs', name));
const read = (path) => readFileSync(path, 'utf8');
const prose = (path) => read(path).replaceAll(/^```.*?^```/gms, '');

function anchorsOf(path) {
  const headings = [...prose(path).matchAll(/^#+ (.+)/gm)];
  return headings.map(([, text]) =>
    text
      .toLowerCase()
      .replaceAll(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
}

t.test('the README lists every page', async (t) => {
  t.strictSame(
    pages.filter((page) => !read('README.md').includes(`](${page})`)),
    [],
  );
});

t.test('every link leads somewhere', async (t) => {
  for (const page of ['README.md', ...pages]) {
    const links = [
      ...prose(page)
        .replaceAll(/`[^`\n]*`/g, '')
        .matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g),
    ];
    const broken = links.filter(([, file, anchor]) => {
      const target = file ? join(dirname(page), file) : page;
      return !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor));
    });
    t.strictSame(
      broken.map(([link]) => link),
      [],
      page,
    );
  }
});

t.test('every flag in a command is one that the command has', async (t) => {
  const lines = ['README.md', ...pages].flatMap((page) => read(page).replaceAll('\\\n', ' ').split('\n'));
  const uses = lines.map((line) => /^postern ((?:store |policy )?\w+)([^#|]*)/.exec(line)).filter(Boolean);
  t.ok(uses.length > 20);
  for (const command of new Set(uses.map(([, name]) => name))) {
    const { stdout: help } = await runPostern([...command.split(' '), '--help']);
    const known = new Set(help.match(/--[\w-]+/g));
    const used = uses
      .filter(([, name]) => name === command)
      .flatMap(([, , rest]) => rest.match(/--[\w-]+/g) ?? []);
    t.strictSame(
      used.filter((flag) => !known.has(flag)),
      [],
      command,
    );
  }
});
