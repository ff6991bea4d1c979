// What every library is asked, in terms that belong to none of them.
import { createHash } from 'node:crypto';

export const USERS = 50_000;

const PLANS = ['premium', 'free', 'free', 'team', 'free'];
const COUNTRIES = ['DE', 'US', 'FR', 'JP', 'BR', 'PL', 'IN'];

const IDENTIFIERS = {
  digits: (index) => String(1_000_000 + index * 173),
  numbers: (index) => 1_000_000 + index * 173,
  uuids: (index) =>
    createHash('md5')
      .update(String(index))
      .digest('hex')
      .replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-'),
};

/** They pass through JSON, so that their strings are laid out in memory like those of a parsed session. */
export function usersOf({ identifiers = 'digits' }) {
  const users = Array.from({ length: USERS }, (_, index) => ({
    id: IDENTIFIERS[identifiers](index),
    plan: PLANS[index % PLANS.length],
    country: COUNTRIES[index % COUNTRIES.length],
    seats: 1 + (index % 53),
  }));
  return JSON.parse(JSON.stringify(users));
}

// The first rule that applies decides. `where` lists the values that an attribute may have, or its minimum.
const quarter = [{ percentage: 25 }];

/** About one in ten of them is among the users. */
const included = Array.from({ length: 10_000 }, (_, index) => IDENTIFIERS.digits(index * 49 + 3));

/** `lead` is how many times faster than the fastest peer a check must be. */
export const WORKLOADS = [
  { name: 'digits', title: 'One flag at 25%, 7-digit identifiers', rules: quarter, lead: 4 },
  {
    name: 'layers',
    title: '10,000 included, then 50% of premium users, then 10% of users',
    included,
    rules: [{ percentage: 50, where: { plan: ['premium'] } }, { percentage: 10 }],
    lead: 100,
  },
  { name: 'all', title: 'All of 200 flags for one request', flagCount: 200, rules: quarter, lead: 4 },
  { name: 'uuids', title: 'One flag at 25%, UUIDs', identifiers: 'uuids', rules: quarter, lead: 1 },
  { name: 'numbers', title: 'One flag at 25%, numeric identifiers', identifiers: 'numbers', rules: quarter, lead: 1 },
  { name: 'request', title: 'One flag at 25%, by request', byRequest: true, rules: quarter, lead: 1 },
  {
    name: 'conditions',
    title: '50% of users in three countries with 10 seats or more',
    rules: [{ percentage: 50, where: { country: ['DE', 'FR', 'PL'], seats: { min: 10 } } }],
    lead: 1,
  },
];

export function flagIdsOf({ flagCount = 1 }) {
  return Array.from({ length: flagCount }, (_, index) => `feature-${index}`);
}

/** The user's attributes that the rules read, so that no peer copies more than it needs. */
export function attributesOf({ rules }, user) {
  return Object.fromEntries(rules.flatMap(({ where = {} }) => Object.keys(where)).map((name) => [name, user[name]]));
}

/** The share of answers that should be on, worked out from the rules without any library. */
export function expectedShare(workload) {
  const listed = new Set(workload.included);
  const holds = (value, test) => (Array.isArray(test) ? test.includes(value) : value >= test.min);
  const applies = ({ where = {} }, user) => Object.entries(where).every(([name, test]) => holds(user[name], test));
  const chance = (user) =>
    listed.has(user.id) ? 100 : (workload.rules.find((rule) => applies(rule, user))?.percentage ?? 0);
  return usersOf(workload).reduce((sum, user) => sum + chance(user), 0) / USERS;
}
