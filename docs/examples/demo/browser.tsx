/** @jsxRuntime automatic @jsxImportSource react */
import { hydrateRoot } from 'react-dom/client';
import { BrowserRouter } from 'react-router';
import { refreshFlags } from 'typed-rollout/client';
import { FlagsProvider } from 'typed-rollout/react';
import { App } from './app.js';
import { findUser } from './models.js';

const root = document.getElementById('root')!;

hydrateRoot(
  root,
  <FlagsProvider>
    <BrowserRouter>
      <App user={findUser(root.dataset.user)} isMissing={root.dataset.missing === 'true'} />
    </BrowserRouter>
  </FlagsProvider>,
);

// Far more often than a real site would ask, so that a change shows at once.
setInterval(() => void refreshFlags(), 1000);
