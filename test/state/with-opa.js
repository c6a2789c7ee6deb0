import { startOpa } from '../support/opa-server.js';

/** Runs `opa run -s ARGS` in a folder for as long as `use` takes. Gives `undefined` if OPA refuses to start. */
export async function withOpaServer(args, folder, use) {
  const home = process.cwd();
  process.chdir(folder);
  const starting = startOpa(args);
  process.chdir(home);
  const server = await starting.catch(() => undefined);
  const request = async (...parts) => {
    const { status, text } = await server.send(...parts);
    return { status, ...(text && JSON.parse(text)) };
  };
  return server && use(request).finally(server.stop);
}
