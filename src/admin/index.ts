export type { AdminOptions, AdminUser } from './access.js';
export { expressAdmin } from './hosts/express.js';
export { fastifyAdmin } from './hosts/fastify.js';
export { adminHandler } from './hosts/fetch.js';
