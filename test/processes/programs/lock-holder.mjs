import { setTimeout as delay } from 'node:timers/promises';
import { ownKnex, say, signal } from './application.mjs';

const db = ownKnex();
await db.raw('begin immediate');
say('locked');
await signal();
await delay(200);
await db.raw('commit');
await db.destroy();
