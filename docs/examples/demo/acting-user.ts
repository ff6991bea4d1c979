// Stands in for a real sign-in: whoever visits the demo may act as any of its users.
import express, { type Router } from 'express';
import { findUser, type User } from './models.js';

declare module 'express-serve-static-core' {
  interface Request {
    user?: User;
  }
}

export function actingUser(): Router {
  const router = express.Router();
  router.use((request, _response, next) => {
    request.user = findUser(/(?:^|; )demo_user=(\d+)/.exec(request.headers.cookie ?? '')?.[1]);
    next();
  });
  router.post('/act-as', express.urlencoded(), (request, response) => {
    const user = findUser(request.body?.user);
    if (user) response.cookie('demo_user', user.id, { httpOnly: true, sameSite: 'lax' });
    else response.clearCookie('demo_user');
    response.redirect(303, '/');
  });
  return router;
}
