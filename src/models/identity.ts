const UPPER_CASE = /[A-Z]/;

/** `toLowerCase` alone would also turn the Kelvin sign into `k`, and so one person into another. */
export function lowerAscii(text: string): string {
  return UPPER_CASE.test(text) ? text.replace(/[A-Z]+/g, (run) => run.toLowerCase()) : text;
}

/** The one spelling of an identity. Emails have no case; other names, such as a JWT's subject, do. */
export function canonicalIdentity(name: string): string {
  return name.includes('@') ? lowerAscii(name) : name;
}
