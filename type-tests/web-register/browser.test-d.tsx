import type { Request } from 'express';
import { expectType } from 'tsd';
import { flags } from 'typed-rollout';
import { flaggedValues, isFeatureEnabled } from 'typed-rollout/client';
import { clientFlagsTag } from 'typed-rollout/express';
import { Feature, FlagsProvider, RequireFlag, useFlag, useFlaggedValues, withFlag } from 'typed-rollout/react';

declare module 'typed-rollout' {
  interface Register {
    request: Request;
    clientFlags: 'sudoku' | 'chess';
  }
}

declare const request: Request;
expectType<string>(clientFlagsTag(request));
expectType<boolean>(isFeatureEnabled('sudoku') && useFlag('chess'));
expectType<('go' | 'chess')[]>(useFlaggedValues(flaggedValues(['go', 'chess'], { chess: 'chess' })));

declare const Board: (props: { size: number }) => string;
declare const Teaser: (props: { text: string }) => string;
const FlaggedBoard = withFlag('chess', Board, { fallback: () => 'Soon.' });

export const page = (
  <FlagsProvider flags={flags.clientFlags(request)} overrides={{ chess: true }}>
    <Feature flag="chess" fallback="Soon.">
      <FlaggedBoard size={8} />
    </Feature>
    <RequireFlag flag="sudoku" redirect="/" />
  </FlagsProvider>
);

// @ts-expect-error A misspelled id.
isFeatureEnabled('sudokku');
// @ts-expect-error A misspelled id.
useFlag('sudokku');
// @ts-expect-error A misspelled id.
withFlag('sudokku', Board);
// @ts-expect-error A misspelled id.
flaggedValues(['go'], { go: 'sudokku' });
// @ts-expect-error A misspelled member.
flaggedValues(['go'], { goo: 'sudoku' });
// @ts-expect-error The fallback needs other props.
withFlag('chess', Board, { fallback: Teaser });

export const mistakes = [
  // @ts-expect-error A misspelled id.
  <Feature flag="sudokku" />,
  // @ts-expect-error A misspelled id.
  <RequireFlag flag="sudokku" redirect="/" />,
  // @ts-expect-error A misspelled id.
  <FlagsProvider overrides={{ sudokku: true }} />,
  // @ts-expect-error The component's props are kept.
  <FlaggedBoard />,
];
