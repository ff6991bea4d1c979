// Every command with its arguments, options and help. Its code is loaded only when it runs.
import { Argument, Option } from 'commander';
import * as shared from './options.js';
import { repeatable, wholeNumber } from './options.js';

export interface CommandSpec {
  readonly name: string;
  readonly summary: string;
  readonly details?: string;
  readonly arguments?: readonly (string | Argument)[];
  readonly options?: readonly Option[];
  readonly examples: readonly string[];
  /** Gives the function that takes the invocation, and then the arguments. */
  readonly load: () => Promise<(...values: never[]) => Promise<void>>;
}

const numbered = (name: string) => new Argument(name).argParser(wholeNumber(1));
const limit = () => new Option('--limit <n>', 'how many to show (default: 100)').argParser(wholeNumber(1));
const owner = () => new Option('--owner <name>', 'only the flags of this owner');

const look: CommandSpec[] = [
  {
    name: 'list',
    summary: 'list the flags, and who gets each',
    options: [owner()],
    examples: ['list', 'list --owner games --json'],
    load: async () => (await import('./commands/flags.js')).list,
  },
  {
    name: 'show',
    summary: "show a flag's rules, subjects and fields",
    arguments: ['<flag>'],
    examples: ['show sudoku --time-zone Europe/Berlin'],
    load: async () => (await import('./commands/flags.js')).show,
  },
  {
    name: 'explain',
    summary: 'tell whether one identifier gets a flag, and why',
    details: 'A global flag needs no subject.',
    arguments: ['<flag>', '[subject]', '[identifier]'],
    examples: ['explain sudoku accounts 42', 'explain maintenance'],
    load: async () => (await import('./commands/explain.js')).explain,
  },
  {
    name: 'targets',
    summary: "list a flag's included and excluded identifiers",
    arguments: ['<flag>', '[subject]'],
    options: [
      shared.kindOption('only inclusions, or only exclusions'),
      new Option('--prefix <text>', 'only identifiers that start with this'),
      limit(),
      new Option('--offset <n>', 'how many to skip').argParser(wholeNumber(0)),
      new Option('--csv', 'print one whole list as a target file').conflicts(['limit', 'offset']),
    ],
    examples: ['targets sudoku --prefix 00', 'targets sudoku accounts --kind include --csv > pilot.csv'],
    load: async () => (await import('./commands/list-targets.js')).listTargets,
  },
  {
    name: 'history',
    summary: 'list the changes, newest first',
    arguments: ['[flag]'],
    options: [limit(), new Option('--before <revision>', 'only older changes').argParser(wholeNumber(1))],
    examples: ['history', 'history sudoku --limit 5'],
    load: async () => (await import('./commands/history.js')).history,
  },
];

const addTargets = (name: string, summary: string): CommandSpec => ({
  name,
  summary,
  details: 'An exclusion wins over an inclusion. Dates in a file win over the window options.',
  arguments: ['<flag>', '<subject>', '[identifiers...]'],
  options: [...shared.fileOptions(), ...shared.windowOptions(), ...shared.changeOptions()],
  examples: [`${name} sudoku accounts 42 1337`, `${name} sudoku accounts --file pilot.csv --from 2027-01-04 --for 30d`],
  load: async () => (await import('./commands/change-targets.js')).addTargets,
});

const moveSwitch = (name: string, summary: string): CommandSpec => ({
  name,
  summary,
  details: 'The switch never erases rules.',
  arguments: ['<flag>'],
  options: shared.changeOptions(),
  examples: [`${name} sudoku --reason "Incident 112"`],
  load: async () => (await import('./commands/flag-changes.js')).moveSwitch,
});

const change: CommandSpec[] = [
  {
    name: 'rollout',
    summary: 'give a flag to a percentage of a subject',
    details: 'It adds the newest rollout, which decides before the older ones.',
    arguments: ['<flag>', '<subject>', '<percentage>'],
    options: [...shared.rolloutOptions(), ...shared.windowOptions(), ...shared.changeOptions()],
    examples: [
      'rollout sudoku accounts 25',
      'rollout sudoku accounts 100 --where plan=premium --where seats.min=10 --additive',
      'rollout sudoku accounts 5 --from 2027-01-04 --ramp-to 100 --ramp-for 2w --time-zone Europe/Berlin',
    ],
    load: async () => (await import('./commands/rollouts.js')).addRollout,
  },
  {
    name: 'update-rollout',
    summary: 'change a rollout in its place in the order',
    details: 'What is not given stays. "show" lists the ids of the rollouts.',
    arguments: ['<flag>', numbered('<id>'), '[percentage]'],
    options: [shared.rolloutOptions, shared.windowOptions, shared.clearingOptions, shared.changeOptions].flatMap(
      (options) => options(),
    ),
    examples: ['update-rollout sudoku 3 50', 'update-rollout sudoku 3 --until 2027-03-31 --no-where'],
    load: async () => (await import('./commands/rollouts.js')).updateRollout,
  },
  {
    name: 'remove-rollout',
    summary: 'remove one rollout',
    arguments: ['<flag>', numbered('<id>')],
    options: shared.changeOptions(),
    examples: ['remove-rollout sudoku 3 --dry-run'],
    load: async () => (await import('./commands/rollouts.js')).removeRollout,
  },
  addTargets('include', 'turn a flag on for some identifiers'),
  addTargets('exclude', 'turn a flag off for some identifiers'),
  {
    name: 'remove-targets',
    summary: 'remove the inclusions and exclusions of some identifiers',
    arguments: ['<flag>', '<subject>', '[identifiers...]'],
    options: [shared.kindOption('remove only this kind'), ...shared.fileOptions(), ...shared.changeOptions()],
    examples: ['remove-targets sudoku accounts 42', 'remove-targets sudoku accounts --kind include --file pilot.csv'],
    load: async () => (await import('./commands/change-targets.js')).removeTargets,
  },
  moveSwitch('on', 'turn a flag on for everyone'),
  moveSwitch('off', 'turn a flag off for everyone'),
  moveSwitch('rules', 'let a flag follow its rules again'),
  {
    name: 'revert',
    summary: 'undo one change',
    details: '"history" lists the revisions.',
    arguments: [numbered('<revision>')],
    options: shared.changeOptions(),
    examples: ['revert 17'],
    load: async () => (await import('./commands/history.js')).revert,
  },
];

const cleanUp: CommandSpec[] = [
  {
    name: 'stale',
    summary: 'list the flags that should be cleaned up',
    options: [
      owner(),
      repeatable('--scan <dir>', 'add the files and lines that use each flag; repeatable'),
      new Option('--check', 'exit with status 3 if a flag is stale'),
      new Option('--webhook <url>', 'post the report to a Slack webhook, if a flag is stale'),
    ],
    examples: ['stale --scan src --check', 'stale --owner games --webhook "$SLACK_WEBHOOK"'],
    load: async () => (await import('./commands/stale.js')).stale,
  },
  {
    name: 'remove',
    summary: 'delete all rules of a retired flag',
    details: 'It can be reverted.',
    arguments: ['<flag>'],
    options: shared.changeOptions(),
    examples: ['remove sudoku --reason "Launched"'],
    load: async () => (await import('./commands/flag-changes.js')).remove,
  },
];

const operate: CommandSpec[] = [
  {
    name: 'export',
    summary: 'print all rules as JSON, in a stable order',
    options: [new Option('--output <path>', 'write this file instead; a failure leaves it as it was')],
    examples: ['export --output flags.json'],
    load: async () => (await import('./commands/transfer.js')).exportRules,
  },
  {
    name: 'import',
    summary: 'make the rules those of an export, in one transaction',
    details: 'It prints the difference. The file - is standard input.',
    arguments: ['<file>'],
    options: [
      new Option('--keep-others', 'keep the rules of flags that the file does not name'),
      shared.encodingOption(),
      ...shared.historyOptions(),
    ],
    examples: ['import flags.json --dry-run', 'export --db "$STAGING" | typed-rollout import - --db "$PRODUCTION"'],
    load: async () => (await import('./commands/transfer.js')).importRules,
  },
  {
    name: 'migrate',
    summary: 'create or upgrade the tables',
    details: 'No other command creates a database.',
    examples: ['migrate --db postgres://localhost/shop'],
    load: async () => (await import('./commands/migrate.js')).migrate,
  },
  {
    name: 'serve',
    summary: 'run the admin page on 127.0.0.1, behind a random token',
    options: [
      new Option('--port <n>', 'the port (default: a free one)').argParser(wholeNumber(0, 65_535)),
      new Option('--by <name>', 'who makes the changes, for the history (default: your login)'),
      new Option('--read-only', 'look, and change nothing'),
    ],
    examples: ['serve', 'serve --port 4000 --read-only'],
    load: async () => (await import('./commands/serve.js')).serve,
  },
];

/** By their heading in the help. */
export const COMMANDS: Record<string, readonly CommandSpec[]> = {
  'Look:': look,
  'Change:': change,
  'Clean up:': cleanUp,
  'Operate:': operate,
};
