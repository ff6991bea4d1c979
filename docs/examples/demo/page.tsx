/** @jsxRuntime automatic @jsxImportSource react */
import type { Request, Response } from 'express';
import { renderToString } from 'react-dom/server';
import { StaticRouter } from 'react-router';
import { flags } from 'typed-rollout';
import { clientFlagsTag } from 'typed-rollout/express';
import { FlagsProvider } from 'typed-rollout/react';
import { App } from './app.js';

export function sendPage(request: Request, response: Response): void {
  const isMissing = response.statusCode === 404;
  const html = renderToString(
    <FlagsProvider flags={flags.clientFlags(request)}>
      <StaticRouter location={request.path}>
        <App user={request.user} isMissing={isMissing} />
      </StaticRouter>
    </FlagsProvider>,
  );
  response.set('cache-control', 'private, no-cache').send(`<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <title>Puzzle Club: a typed-rollout demo</title>
    <link rel="icon" href="data:,">
    <link rel="stylesheet" href="/style.css">
    ${clientFlagsTag(request)}
    <script src="/browser.js" defer></script>
  </head>
  <body><div id="root" data-user="${request.user?.id ?? ''}" data-missing="${isMissing}">${html}</div></body>
</html>`);
}
