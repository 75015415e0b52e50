import { formatNames } from 'ajv-formats/dist/formats.js';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { stringFormats } from '../../src/column-types/index.js';
import { formatTests } from '../../src/enforce/formats.js';
import { compilingDatabase, runs, seed } from './compiled.js';

const words = (text) => text.trim().split(/\s+/);
const times = [
  ...words(`2024-02-29 2023-02-28 20240131 2024-12-31T23:59:60.5Z 2024-04-30t24:00:00.0000001z 0001-01-01T00:30+01
    9999-12-31T23:59:59,999-00:01 9999-12-31T24:00 20240131T0930+0530 1700000000000 009999999999 2024-11-30T09:30:00.123Z`),
  ' 2024-01-31 09:30\n',
  `2024-01-01T00:00:00.${'1'.repeat(79)}Z`,
  `${'\u00a0'.repeat(10_000)}2024-01-31`,
];
const clocks = words(
  '09:30:00Z 23:59:60z 15:59:60-08:00 00:29:60+0030 24:00:60+00:01 12:00:59.99999999999999999+23 23:59:59.5',
);
const addresses = words(
  `1:2:3:4:5:6:7:8 ::1 :: fe80::a:B 1:2:3:4:5:6:7:: ::2:3:4:5:6:7:8 1::5:6:1.2.3.4 1:2:3:4:5:6:255.0.10.199 ::ffff:01.2.3.4`,
);
const uris = [
  ...words(
    `https://u:p@example.com:80/a/b?c=d&e#f urn:a:b mailto:a@b.co a:/ a:// a:?b //host/"a"?"#" /a%20b a/b #x ?y a://[v1.a:b]/ a:/[::1]:8 //u@[::1]`,
  ),
  ...addresses.map((it) => `http://[${it}]/a`),
];
const pointers = words("/a/b~0~1 / /é% #/a%20b/~1 # 0 10/a 1# #/!$&'()*+,;:=@");

const samples = {
  byte: ['YQ==', 'YWI=', 'YWJj+/09', '!\nYQ==', '!\n!', ''],
  date: times,
  'date-time': times,
  'date-time-no-tz': times,
  decimal: [
    ' -19.99 ',
    '.5',
    '+1.',
    '1e999',
    '1e1000',
    '0.01e1001',
    '1e-1000',
    '1.5e-1000',
    '0e9999',
    '000',
    '1E+00004',
  ],
  duration: words('P1Y2M3DT4H5M6S P4W PT1M P1D PT36H'),
  email: words("a@b.co a.b+c@d-e.f.G !#$%&'*/=?^_`{|}~-@1.2"),
  geopoint: ['180,90', ' -0.5 , 1e1', '180.00000000000000001,-90', '1e-400,.1', '181,0'],
  hostname: [
    'a',
    'a-b.C9.',
    `${'a'.repeat(63)}.b`,
    `${'abcdefghi.'.repeat(25)}abc`,
    `${'abcdefghi.'.repeat(25)}abc.`,
  ],
  ipv4: words('0.0.0.0 255.249.199.10 1.2.3.4'),
  ipv6: addresses,
  'iso-date-time': [
    ...clocks.map((it) => `2024-02-29T${it}`),
    '0000-02-29\u00a000:00:00',
    '1900-02-28 00:00:00',
  ],
  'iso-time': clocks,
  'json-pointer': pointers,
  'json-pointer-uri-fragment': pointers,
  'relative-json-pointer': pointers,
  time: clocks,
  uri: uris,
  'uri-reference': uris,
  'uri-template': words('http://a/{b}/{+c,d:12}{?e*,f%20} é%2F {#a:9999}'),
  url: words(`http://a.bc https://u:p@a-b.é.COM:8080/x?y ftp://8.8.8.8 http://10.1.1.1 http://172.16.0.1 http://172.32.09.254
    http://192.168.1.1 http://169.254.1.1 http://127.0.0.1 HTTP://223.255.0.1/ http://127.a.bc`),
  uuid: ['123e4567-E89B-12d3-a456-426614174000'],
};

test('each format that a validator tests has a test in SQL, or is refused', () => {
  const acceptsAnything = ['password', 'binary', 'float', 'double'];
  const tested = new Set([...formatNames, ...Object.keys(stringFormats)]);
  expect([...Object.keys(formatTests), ...acceptsAnything, 'regex'].sort()).toEqual(
    [...tested].sort(),
  );
  expect([...Object.keys(samples), 'int32', 'int64'].sort()).toEqual(
    Object.keys(formatTests).sort(),
  );
});

test('each format accepts in SQL what the validator accepts, on samples and on small edits of them', async () => {
  const { compare, counts } = await compilingDatabase();
  const character = fc.constantFrom(
    '',
    '',
    ...'0011223456699afgTtZzPWs::..--//+,@%#?[]{}~="\\<`^| \t\n\u00a0\u2028éſ\u212a٣😀',
  );
  const edit = fc.tuple(fc.nat(), fc.nat(1), character);
  const edited = (text, [at, removed, added]) =>
    [...text].toSpliced(at % ([...text].length + 1), removed, added).join('');
  for (const [format, valid] of Object.entries(samples)) {
    const short = valid.filter((it) => it.length < 1000);
    const changed = fc
      .tuple(fc.constantFrom(...short), fc.array(edit, { minLength: 1, maxLength: 2 }))
      .map(([text, edits]) => edits.reduce(edited, text));
    const texts = [...valid, ...fc.sample(changed, { seed, numRuns: runs(800), unbiased: true })];
    const before = { ...counts };
    const differences = await compare(
      { format },
      texts.map((it) => JSON.stringify(it)),
    );
    expect(differences.slice(0, 3), format).toEqual([]);
    expect(
      Math.min(counts.valid - before.valid, counts.invalid - before.invalid),
      format,
    ).toBeGreaterThan(15);
  }
});
