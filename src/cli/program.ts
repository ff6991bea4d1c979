import { createRequire } from 'node:module';
import { Argument, Command } from 'commander';
import { COMMANDS, type CommandSpec } from './grammar.js';
import type { Invocation, Options } from './invocation.js';
import type { Terminal } from './output/terminal.js';

const EXAMPLES = [
  'list',
  'rollout sudoku accounts 25 --reason "First quarter"',
  'include sudoku accounts --file pilot.csv --from 2027-01-04 --for 30d',
  'off sudoku',
  'help rollout',
];

function examplesText(examples: readonly string[]): string {
  return `\nExamples:\n${examples.map((example) => `  typed-rollout ${example}`).join('\n')}`;
}

export function createProgram(terminal: Terminal): Command {
  const { version } = createRequire(import.meta.url)('typed-rollout/package.json') as { version: string };
  const program = new Command('typed-rollout')
    .description('Reads and changes feature flags in their database.')
    .option(
      '--db <address>',
      'a SQLite path, or a postgres:// or mysql:// URL (default: $TYPED_ROLLOUT_DB, else ./flags.db)',
    )
    .option('--time-zone <zone>', 'the zone in which times are read and shown, such as Europe/Berlin (default: UTC)')
    .option('--json', 'print JSON, for scripts')
    .version(version)
    .addHelpText('after', examplesText(EXAMPLES))
    .configureHelp({ showGlobalOptions: true, subcommandTerm: (command) => command.name() })
    // Commander's errors repeat what was typed, so they go through the terminal like any other.
    .configureOutput({ outputError: () => {} })
    .exitOverride();
  for (const [heading, specs] of Object.entries(COMMANDS)) {
    program.commandsGroup(heading);
    for (const spec of specs) addCommand(program, spec, terminal);
  }
  return program.helpCommand('help [command]', 'show the options and examples of a command');
}

function addCommand(program: Command, spec: CommandSpec, terminal: Terminal): void {
  const command = program.command(spec.name).summary(spec.summary).addHelpText('after', examplesText(spec.examples));
  command.description(`${spec.summary.charAt(0).toUpperCase()}${spec.summary.slice(1)}. ${spec.details ?? ''}`.trim());
  for (const argument of spec.arguments ?? []) {
    command.addArgument(typeof argument === 'string' ? new Argument(argument) : argument);
  }
  for (const option of spec.options ?? []) command.addOption(option);
  command.action(async () => {
    const run = (await spec.load()) as (invocation: Invocation, ...values: unknown[]) => Promise<void>;
    await run({ name: spec.name, options: command.optsWithGlobals<Options>(), terminal }, ...command.processedArgs);
  });
}
