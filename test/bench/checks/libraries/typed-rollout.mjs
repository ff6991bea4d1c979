import { importBuilt } from '../../built.mjs';

const { field, flags, MemoryStore, TypedFlag, UserSubject } = await importBuilt('index');

class Users extends UserSubject {
  fields = {
    plan: field.text((user) => user.plan),
    country: field.text((user) => user.country),
    seats: field.number((user) => user.seats),
  };
}

export async function prepare({ included, rules, byRequest }, flagIds) {
  const users = new Users();
  const declared = flagIds.map((id) => new TypedFlag(id, { subjects: [users] }));
  await flags.start({ store: new MemoryStore() });
  for (const flag of declared) {
    if (included) await flags.include(flag, users, included);
    for (const { percentage, where } of rules.toReversed()) await flags.rollout(flag, users, percentage, { where });
  }

  const [flag] = declared;
  const requestOf = (user) => ({ headers: {}, user });
  if (declared.length > 1) {
    return { inputOf: requestOf, ask: (request) => flags.statesForRequest(request), statesIn: Object.values };
  }
  if (byRequest) return { inputOf: requestOf, ask: (request) => flag.stateForRequest(request) };
  return { inputOf: (user) => user, ask: (user) => flag.stateForObject(user) };
}
