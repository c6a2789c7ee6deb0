// The second half of the build. Loading several hundred modules is most of what starting costs, so the programs
// that tsc wrote are replaced by bundles of our own code. Packages stay outside, where npm can update them.
import { readFile, rm } from 'node:fs/promises';
import { relative, sep } from 'node:path';
import { build } from 'esbuild';

const PROGRAMS = ['cli/main', 'cli/workers/worker-main', 'engines/isolation/worker-main'];

/** Bundled code still finds other files from where its own module stands in `dist`. */
const keepModuleUrls = {
  name: 'keep-module-urls',
  setup({ onLoad }) {
    onLoad({ filter: /\.ts$/ }, async ({ path }) => {
      const module = relative('src', path).replaceAll(sep, '/').replace(/\.ts$/, '.js');
      const url = `import.meta.resolve(${JSON.stringify(`#postern/${module}`)})`;
      return { contents: (await readFile(path, 'utf8')).replaceAll('import.meta.url', url), loader: 'ts' };
    });
  },
};

await rm('dist/chunks', { recursive: true, force: true });
for (const program of PROGRAMS) {
  await build({
    entryPoints: [`src/${program}.ts`],
    outbase: 'src',
    outdir: 'dist',
    chunkNames: 'chunks/[name]-[hash]',
    bundle: true,
    splitting: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
    target: 'node20.19',
    plugins: [keepModuleUrls],
    logLevel: 'warning',
  });
}

// The console's page holds these two inside it.
await build({
  entryPoints: ['main.ts', 'style.css'].map((name) => `src/http/console/browser/${name}`),
  outdir: 'dist/http/console/assets',
  bundle: true,
  minify: true,
  format: 'esm',
  logLevel: 'warning',
});
