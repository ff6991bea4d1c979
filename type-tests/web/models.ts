export interface Account {
  readonly id: number;
  readonly seats: number;
}

export interface User {
  readonly id: number;
  readonly email: string;
}
