import { readdirSync, readFileSync } from 'node:fs';
import t from 'tap';
import { runPostern } from '../support/server.js';

const helps = new Map();

/** Reads the help of a command, and of every command that it lists. */
async function readHelp(words) {
  const { stdout } = await runPostern([...words, '--help']);
  helps.set(words.join(' '), stdout);
  const listing = /^Commands:\n(.+\n)+/m.exec(stdout)?.[0] ?? '';
  for (const [, name] of listing.matchAll(/^ {2}([a-z-]+)/gm))
    if (name !== 'help') await readHelp([...words, name]);
}

t.test('the help of every command has an example, with flags that exist', async (t) => {
  await readHelp([]);
  t.ok(['diff', 'store export', 'policy validate'].every((name) => helps.has(name)));
  for (const [name, help] of helps) {
    const examples = help.split(/^Examples?:\n/m)[1]?.match(/\bpostern [^|\n]+/g) ?? [];
    // Those under `policy` are other names for commands, whose examples they show.
    const own = name.startsWith('policy ') ? 'postern' : `postern ${name}`;
    t.ok(
      examples.some((example) => example.startsWith(own)),
      `postern ${name}`,
    );
    for (const example of examples) {
      const [, first, second] = example.split(' ');
      const known = (helps.get(`${first} ${second}`) ?? helps.get(first)).split(/^Examples?:/m)[0];
      const flags = example.match(/(?<= )--?[a-z][\w-]*/g) ?? [];
      t.strictSame(
        flags.filter((flag) => !new RegExp(` ${flag}[, ]`).test(known)),
        [],
        example,
      );
    }
  }
});

t.test('no doc installs Postern by name, since that name on npm is not ours', async (t) => {
  const pages = readdirSync('docs').filter((name) => name.endsWith('.md'));
  const byName =
    /\b(npx|npm (i|install|add|exec)|(pnpm|yarn|bun) (global )?(add|dlx))( -\S+)* postern(@|\s|`|$)/m;
  t.strictSame(
    ['README.md', ...pages.map((name) => `docs/${name}`)].filter((page) =>
      byName.test(readFileSync(page, 'utf8')),
    ),
    [],
  );
});
