// The formats that a regular expression can test, in Postgres's spelling. Each accepts what ajv-formats
// does, also where that is wider or narrower than the RFC. test/enforce/formats.test.ts compares them.

const any = (...choices: string[]): string => `(?:${choices.join('|')})`;
const optional = (part: string): string => `(?:${part})?`;
const many = (part: string): string => `(?:${part})*`;

/** JavaScript's `\s`, to stand between brackets. */
export const blanks = String.raw`\t-\r \u00a0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000\ufeff`;
const lineBreak = String.raw`[\n\r\u2028\u2029]`;
const alnum = 'A-Za-z0-9';
const hex = '[0-9A-Fa-f]';
const percentEncoded = `%${hex}{2}`;

const highOctet = '2[0-4][0-9]|25[0-5]';
const octet = any('[1-9]?[0-9]', '1[0-9][0-9]', highOctet);
const paddedOctet = any('[01]?[0-9][0-9]?', highOctet);
const dotted = (part: string): string => `${part}(?:[.]${part}){3}`;

/** RFC 3986's IPv6address: eight groups, or fewer around `::`. */
function ipv6(ipv4: string): string {
  const group = `${hex}{1,4}`;
  const lastTwo = any(`${group}:${group}`, ipv4);
  const upTo = (count: number): string =>
    count === 0 ? '' : optional(`${group}(?::${group}){0,${count - 1}}`);
  const beforeLastTwo = [0, 1, 2, 3, 4, 5].map((it) => `${upTo(it)}::(?:${group}:){${5 - it}}`);
  return any(
    any(`(?:${group}:){6}`, ...beforeLastTwo) + lastTwo,
    `${upTo(6)}::${group}`,
    `${upTo(7)}::`,
  );
}

const uriCharacters = `${alnum}._~!$&'()*+,;=-`;
const uriCharacter = (more: string): string => any(`[${more}${uriCharacters}]`, percentEncoded);
const scheme = `[A-Za-z][${alnum}+.-]*:`;

/** What follows the scheme. `more` are further characters that it may have. */
function uriAfterScheme(more: string, hasPath: boolean): string {
  const literalHost = String.raw`\[${any(ipv6(dotted(paddedOctet)), `[Vv]${hex}+[.][:${uriCharacters}]+`)}\]`;
  const authority = `//?${optional(`${uriCharacter(':')}*@`)}${literalHost}${optional(':[0-9]*')}`;
  const pathCharacter = uriCharacter(`${more}/:@`);
  // Any authority without brackets passes as a path too.
  const path = any(`${authority}${optional(`/${pathCharacter}*`)}`, `${pathCharacter}+`);
  const tail = `${uriCharacter(`${more}/:@?`)}*`;
  return `${path}${hasPath ? '' : '?'}${optional(`[?]${tail}`)}${optional(`#${tail}`)}`;
}

function webAddress(): string {
  const letters = String.raw`A-Za-z\u00a1-\uffff`;
  const label = `[0-9${letters}]+${many(`-[0-9${letters}]+`)}`;
  const isPrivate = any('10', '127', '169[.]254', '192[.]168', '172[.](?:1[6-9]|2[0-9]|3[01])');
  const publicAddress = [
    `(?!${isPrivate}[.])${any('[1-9][0-9]?', '1[0-9][0-9]', '2[01][0-9]', '22[0-3]')}`,
    ...Array(2).fill(any('1?[0-9]{1,2}', highOctet)),
    any('[1-9][0-9]?', '1[0-9][0-9]', '2[0-4][0-9]', '25[0-4]'),
  ].join('[.]');
  const protocol = any(String.raw`[Hh][Tt][Tt][Pp][Ss\u017f]?`, '[Ff][Tt][Pp]');
  const host = any(publicAddress, `(?:${label}[.])+[${letters}]{2,}`);
  return `${protocol}://${optional(`[^${blanks}]+@`)}${host}${optional(':[0-9]{2,5}')}${optional(`/[^${blanks}]*`)}`;
}

function uriTemplate(): string {
  const variable = `${any(`[${alnum}_]`, percentEncoded)}+${any(':[1-9][0-9]{0,3}', '[*]')}?`;
  const expression = `[{][+#./;?&=,!@|]?${variable}${many(`,${variable}`)}[}]`;
  return `${any(String.raw`[^\u0001- "'<>%\\^\u0060{|}]`, percentEncoded, expression)}*`;
}

const amounts = (units: string): string => [...units].map((it) => optional(`[0-9]+${it}`)).join('');
const emailWord = `[${alnum}!#$%&'*+/=?^_\`{|}~-]+`;
const domainLabel = (inner: string): string =>
  `[${alnum}]${optional(`[${alnum}-]${inner}[${alnum}]`)}`;
const jsonPointer = many(`/${any('[^~/]', '~[01]')}*`);
const base64 = `[${alnum}+/]`;
const whole = (pattern: string): string => `^${pattern}$`;

export const formatPatterns: Readonly<Record<string, string>> = {
  // Any one line is enough.
  byte: `${any('^', lineBreak)}${many(`${base64}{4}`)}${any(`${base64}{2}==`, `${base64}{3}=`)}?${any('$', lineBreak)}`,
  duration: whole(
    `P(?!$)${any(amounts('YMD') + optional(`T(?=[0-9])${amounts('HMS')}`), '[0-9]+W')}`,
  ),
  email: whole(
    `${emailWord}${many(`[.]${emailWord}`)}@${domainLabel('*')}(?:[.]${domainLabel('*')})+`,
  ),
  hostname: whole(
    `(?=.{1,253}[.]?$)${domainLabel('{0,61}')}${many(`[.]${domainLabel('{0,61}')}`)}[.]?`,
  ),
  ipv4: whole(dotted(octet)),
  ipv6: whole(ipv6(dotted(octet))),
  'json-pointer': whole(jsonPointer),
  'json-pointer-uri-fragment': whole(
    `#${many(`/${any(`[${alnum}_.!$&'()*+,;:=@-]`, percentEncoded, '~[01]')}*`)}`,
  ),
  'relative-json-pointer': whole(any('0', '[1-9][0-9]*') + any('#', jsonPointer)),
  uri: whole(scheme + uriAfterScheme('', true)),
  'uri-reference': whole(optional(scheme) + uriAfterScheme('"', false)),
  'uri-template': whole(uriTemplate()),
  url: whole(webAddress()),
  uuid: whole(`${hex}{8}(?:-${hex}{4}){3}-${hex}{12}`),
};
