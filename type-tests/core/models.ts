import { field, IpAddressSubject, Subject, TypedSubject, type FlagRequest } from 'typed-rollout';

export interface Account {
  id: string;
  plan: 'free' | 'premium';
  seats: number;
}
export interface PremiumAccount extends Account {
  manager: string;
}
export interface User {
  id: number;
  email: string;
}

abstract class ModelSubject<T extends { id: string | number }> extends TypedSubject<T> {
  objectForRequest(): T | undefined {
    return undefined;
  }
  identifierForObject(model: T) {
    return model.id;
  }
}

export class AccountSubject extends ModelSubject<Account> {
  readonly id = 'accounts';
  readonly fields = {
    plan: field.choice(['free', 'premium'], (account: Account) => account.plan),
    seats: field.number((account: Account) => account.seats),
    name: field.text((account: Account) => account.id),
    paying: field.boolean((account: Account) => account.plan !== 'free'),
    joined: field.date((_: Account) => new Date()),
    tags: field.list(['beta', 'vip'], (_: Account) => ['beta']),
    version: field.custom(
      {
        name: 'version',
        parse: (given) => given as { atLeast: string },
        matches: (value: string, { atLeast }) => value >= atLeast,
      },
      (account: Account) => account.id,
    ),
  };
}
export class PremiumAccountSubject extends ModelSubject<PremiumAccount> {
  readonly id = 'premium-accounts';
}
export class PeopleSubject extends ModelSubject<User> {
  readonly id = 'people';
}
export class OwnerSubject extends ModelSubject<User | Account> {
  readonly id = 'owners';
}
export class DeviceSubject extends Subject {
  readonly id = 'devices';
  readonly fields = { mobile: field.boolean((request: FlagRequest) => 'x-mobile' in request.headers) };
  identifierForRequest() {
    return 'device';
  }
}

export const accounts = new AccountSubject();
export const premiumAccounts = new PremiumAccountSubject();
export const people = new PeopleSubject();
export const owners = new OwnerSubject();
export const devices = new DeviceSubject();
export const ip = new IpAddressSubject();

export declare const account: Account;
export declare const user: User;
