import { RequestError, send, useToken } from './api.js';
import { h } from './dom.js';
import { field, form, Outlet, textInput } from './parts.js';

/** Whether the server knows who is calling. What they may do is for each route to say. */
export async function isKnownCaller(): Promise<boolean> {
  return (await send('./')).status !== 401;
}

export function signInForm(onSignedIn: () => void): HTMLElement {
  const token = textInput({ type: 'password', required: true, autofocus: true });
  const outlet = new Outlet();
  async function signIn(): Promise<[]> {
    const given = token.value.trim();
    const fitsHeader = /^[ -~]+$/.test(given);
    useToken(fitsHeader ? given : undefined);
    if (!fitsHeader || !(await isKnownCaller()))
      throw new RequestError('The server does not accept this token.', 401);
    onSignedIn();
    return [];
  }
  const hint = 'It stays in the memory of this page, and is sent only to this server.';
  const fields = [h('h2', {}, 'Sign in'), field('Bearer token', token, hint), outlet.element];
  return h(
    'div.sign-in',
    {},
    form('Sign in', () => void outlet.show(signIn), ...fields),
  );
}
