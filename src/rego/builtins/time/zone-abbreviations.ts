// `Intl` knows zones by their long English names. Go prints the abbreviations of the tz database.

/** The names whose abbreviation is their initials. */
const BY_INITIALS = new RegExp(
  '^(?:(?:Atlantic|Eastern|Central|Mountain|Pacific|Newfoundland|Cuba|New Zealand|Australian (?:Eastern|Central|Western)' +
    '|India|Israel|Irish|China|Philippine|Korean|Japan|South Africa) (?:Standard|Daylight)' +
    '|(?:East|West|Central) Africa|(?:Eastern|Central|Western) European Summer|British Summer|Greenwich Mean) Time$',
);

const OTHERS = new Map(
  Object.entries({
    'Alaska Daylight Time': 'AKDT',
    'Alaska Standard Time': 'AKST',
    'American Samoa Standard Time': 'SST',
    'Central European Standard Time': 'CET',
    'Central Indonesia Time': 'WITA',
    'Chamorro Standard Time': 'ChST',
    'Coordinated Universal Time': 'UTC',
    'Eastern European Standard Time': 'EET',
    'Eastern Indonesia Time': 'WIT',
    'Hawaii-Aleutian Daylight Time': 'HDT',
    'Hawaii-Aleutian Standard Time': 'HST',
    'Hong Kong Standard Time': 'HKT',
    'Hong Kong Summer Time': 'HKST',
    'Mexican Pacific Daylight Time': 'MDT',
    'Mexican Pacific Standard Time': 'MST',
    'Moscow Standard Time': 'MSK',
    'Moscow Summer Time': 'MSD',
    'Pakistan Standard Time': 'PKT',
    'Pakistan Summer Time': 'PKST',
    'Samoa Standard Time': 'SST',
    'Taipei Standard Time': 'CST',
    'Taiwan Standard Time': 'CST',
    'West Africa Standard Time': 'WAT',
    'Western European Standard Time': 'WET',
    'Western Indonesia Time': 'WIB',
    'Yukon Time': 'MST',
  }),
);

/** Zones that share a long name with others but not its abbreviation. */
const ALWAYS_NUMERIC = /^(?:Antarctica\/(?:Troll|Casey)|Asia\/Colombo|Europe\/Minsk|Pacific\/Apia)$/;
const BRITISH = /^(?:Europe\/(?:London|Guernsey|Isle_of_Man|Jersey))$/;

function numericAbbreviation(offset: number): string {
  // Only local mean time, from before there were zones, is off by odd seconds.
  if (offset % 60 !== 0) return 'LMT';
  const minutes = Math.abs(offset) / 60;
  const digits = String(Math.floor(minutes / 60) * 100 + (minutes % 60)).padStart(4, '0');
  return (offset < 0 ? '-' : '+') + digits.replace(/00$/, '');
}

export function abbreviateZone(zone: string, longName: string, offset: number): string {
  if (ALWAYS_NUMERIC.test(zone)) return numericAbbreviation(offset);
  if (BRITISH.test(zone) && offset === 3600) return 'BST';
  if (BY_INITIALS.test(longName)) return longName.replace(/[^A-Z]/g, '');
  return OTHERS.get(longName) ?? numericAbbreviation(offset);
}
