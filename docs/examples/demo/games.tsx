/** @jsxRuntime automatic @jsxImportSource react */
import { useState } from 'react';
import { Feature } from 'typed-rollout/react';

const SOLUTION = [...'1234341221434321'].map(Number);
const CLUES = [...'1204001001004001'].map(Number);

export function Sudoku() {
  const [digits, setDigits] = useState(CLUES);
  const firstWrong = digits.findIndex((digit, square) => digit !== SOLUTION[square]);
  const write = (square: number, digit: number) => setDigits(digits.with(square, digit));

  return (
    <>
      <h1>Sudoku</h1>
      <p className="lead" role="status">
        {firstWrong < 0 ? 'Solved!' : 'Click the squares until each row, column and box holds 1 to 4.'}
      </p>
      <div className="sudoku">
        {digits.map((digit, square) => (
          <button
            key={square}
            aria-label={`Square ${square + 1}: ${digit || 'empty'}`}
            disabled={CLUES[square] !== 0}
            onClick={() => write(square, (digit + 1) % 5)}
          >
            {digit || ''}
          </button>
        ))}
      </div>
      <Feature flag="sudoku:hints">
        <button className="action" disabled={firstWrong < 0} onClick={() => write(firstWrong, SOLUTION[firstWrong]!)}>
          Hint
        </button>
      </Feature>
    </>
  );
}

const PIECES: Record<string, string> = { g8: '♚', f7: '♟︎', g7: '♟︎', h7: '♟︎', d1: '♖', g1: '♔' };
const SQUARES = [...'87654321'].flatMap((rank) => [...'abcdefgh'].map((file) => file + rank));

export function Chess() {
  const [move, setMove] = useState<string>();
  const verdict = move === 'd8' ? 'Checkmate!' : `The rook on ${move} does not mate. Try again.`;

  return (
    <>
      <h1>Chess</h1>
      <p className="lead" role="status">
        {move ? verdict : 'White mates in one. Click the square that the rook should go to.'}
      </p>
      <div className="chess">
        {SQUARES.map((square, index) => (
          <button
            key={square}
            aria-label={square}
            className={(index + (index >> 3)) % 2 ? 'dark' : undefined}
            onClick={() => setMove(square)}
          >
            {PIECES[square]}
          </button>
        ))}
      </div>
    </>
  );
}
