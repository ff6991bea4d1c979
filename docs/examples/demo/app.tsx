/** @jsxRuntime automatic @jsxImportSource react */
import type { ComponentProps } from 'react';
import { Link, Route, Routes, useNavigate } from 'react-router';
import { Feature, RequireFlag } from 'typed-rollout/react';
import { Chess, Sudoku } from './games.js';
import { Home } from './home.js';
import { USERS, type User } from './models.js';

export function App({ user, isMissing }: { user: User | undefined; isMissing: boolean }) {
  return (
    <>
      <header>
        <nav aria-label="Site">
          <a className="brand" href="/">
            Puzzle Club
          </a>
          <Feature flag="sudoku">
            <Link to="/sudoku" reloadDocument={isMissing}>
              Sudoku
            </Link>
          </Feature>
          <Feature flag="chess">
            <Link to="/chess" reloadDocument={isMissing}>
              Chess
            </Link>
          </Feature>
          <a href="/admin" target="_blank">
            Admin page
          </a>
        </nav>
        <ActAs user={user} />
      </header>
      <Feature flag="maintenance-banner">
        <p className="banner" role="status">
          The club closes for maintenance tonight.
        </p>
      </Feature>
      <main>{isMissing ? <Missing /> : <Pages user={user} />}</main>
    </>
  );
}

function Pages({ user }: { user: User | undefined }) {
  return (
    <Routes>
      <Route path="/" element={<Home user={user} />} />
      <Route path="/sudoku" element={<Guarded flag="sudoku" children={<Sudoku />} />} />
      <Route path="/chess" element={<Guarded flag="chess" children={<Chess />} />} />
    </Routes>
  );
}

/** The server guards the first load. This guards navigation in the browser, and leaves a page whose flag goes off. */
function Guarded(props: Pick<ComponentProps<typeof RequireFlag>, 'flag' | 'children'>) {
  const navigate = useNavigate();
  return <RequireFlag {...props} redirect="/" navigate={(to) => navigate(to, { replace: true })} />;
}

function ActAs({ user }: { user: User | undefined }) {
  return (
    <form method="post" action="/act-as">
      <span>Act as</span>
      <button name="user" value="" aria-pressed={!user}>
        Visitor
      </button>
      {USERS.map(({ id, name }) => (
        <button key={id} name="user" value={id} aria-pressed={id === user?.id}>
          {name}
        </button>
      ))}
    </form>
  );
}

function Missing() {
  return (
    <>
      <h1>Page not found</h1>
      <p className="lead">
        There is no such page, or its flag is off for you. <a href="/">Go to the home page.</a>
      </p>
    </>
  );
}
