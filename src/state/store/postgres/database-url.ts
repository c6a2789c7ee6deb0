import { unescape } from 'node:querystring';
import { SettingsError } from '../../../settings/setting.js';

const PARTS = /^postgres(?:ql)?:\/\/(?:([^:/?#]*)(?::([^/?#]*))?@)?([^@/?#]*)(\/[^@?#]*)?(?:\?([^@#]*))?$/;

/** A PostgreSQL connection URL. However it is printed, its password and parameters are left out. */
export class DatabaseUrl {
  readonly #text: string;
  readonly #shown: string;
  readonly #secrets: readonly string[];

  constructor(text: string) {
    // An unescaped delimiter would make part of a password pass for the host or the name, which are shown.
    const [whole, user, password = '', host, name = '', query] = PARTS.exec(text) ?? [];
    if (!whole || /\s|%(?![\da-f]{2})/i.test(text) || !URL.canParse(`postgres://${host}`))
      throw new SettingsError(
        'expected postgres://USER:PASSWORD@HOST:PORT/DATABASE, with any / ? # @ % or space inside a part percent-encoded',
      );
    const parameters = [...new URLSearchParams(query)].filter(([key]) => key.endsWith('password'));
    this.#text = text;
    this.#shown = `postgres://${user ? `${user}@` : ''}${host}${name}`;
    this.#secrets = [password, unescape(password), ...parameters.map(([, value]) => value)];
  }

  /** Texts that give the password away. */
  secrets(): string[] {
    const secrets = this.#secrets.filter((secret) => secret !== '');
    return secrets.length > 0 ? [this.#text, ...secrets] : [];
  }

  /** For the driver alone. */
  reveal(): string {
    return this.#text;
  }

  toString(): string {
    return this.#shown;
  }

  toJSON(): string {
    return this.#shown;
  }
}
