// The process of one global environment. It lives from `setUp` to `tearDown`, so its servers do too.
import { writeFileSync } from 'node:fs';
import { serialize } from 'node:v8';
import type { Environment } from '../../common/protocol/settings.js';
import type { EnvironmentInstructions, EnvironmentReply } from '../../common/protocol/tasks.js';
import { provideScopes, type Scope } from '../../common/record/scope.js';
import { importConfig } from '../../system/loader/config.js';
import { installLoader } from '../../system/loader/index.js';
import { hideSend } from '../../system/node/channel.js';
import { nextTurn } from '../../system/node/originals.js';
import { poseAsCommand } from '../../system/node/process-object.js';
import { loadGlobalFixtures } from '../compat/mocha/global-fixtures.js';
import { defineGlobals } from '../compat/mocha/globals.js';
import { toFailure } from '../execute/thrown.js';

const emptyReply = (): EnvironmentReply => ({ parts: [], warnings: [], properties: {}, env: {} });

function saveValue(file: string, value: unknown): void {
  let bytes: Buffer;
  try {
    bytes = serialize(value);
  } catch (error) {
    throw new TypeError(
      `What setUp returns must be structured-cloneable, and ${(error as Error).message} Return plain data, such as a URL.`,
    );
  }
  writeFileSync(file, bytes);
}

async function findDefinition({
  configFile,
  name,
  settings,
}: EnvironmentInstructions): Promise<Omit<Environment, 'name'> | undefined> {
  if (configFile === undefined) {
    // A preload module may define hooks as it loads.
    defineGlobals();
    return loadGlobalFixtures(settings);
  }
  const config = (await importConfig(configFile)) as { environments: Environment[] };
  return config.environments.find((candidate) => candidate.name === name);
}

export function start(instructions: EnvironmentInstructions): void {
  const { name, valueFile, settings, environments } = instructions;
  const send = (process.send as NonNullable<typeof process.send>).bind(process);
  let reply = emptyReply();
  let abort = (): void => {};
  let definition: Omit<Environment, 'name'> | undefined;
  const cleanups: (() => void)[] = [];
  const atEnd = (callback: () => void): void => void cleanups.push(callback);
  const scope: Scope = {
    kind: 'environment',
    settings,
    environmentFiles: environments,
    record: (part) => void reply.parts.push(part),
    warn: (message) => void reply.warnings.push(message),
    recordProperty: (key, value) => void Object.assign(reply.properties, { [key]: value }),
    hasRecorded: (type) => reply.parts.some((part) => part.type === type),
    atPhaseEnd: atEnd,
    atEnd,
    atLifetimeEnd: () => {},
  };
  const recordThrown = (error: unknown, lead: string): void => {
    const part = toFailure(error, scope, lead);
    if (part) scope.record(part);
    abort();
  };

  async function setUp(): Promise<void> {
    definition = await findDefinition(instructions);
    if (!definition)
      throw new Error(`The config no longer has an environment named "${name}" when loaded again.`);
    saveValue(valueFile, await definition.setUp?.());
  }

  async function answer(command: unknown): Promise<void> {
    await new Promise<void>((resolve) => {
      abort = resolve;
      const work = async (): Promise<unknown> => (command === 'setUp' ? setUp() : definition?.tearDown?.());
      work().then(
        () => resolve(),
        (error) => recordThrown(error, ''),
      );
    });
    await nextTurn();
    for (const cleanup of cleanups.splice(0)) cleanup();
    const finished = { ...reply, env: { ...process.env } };
    reply = emptyReply();
    send(finished, undefined, undefined, () => command === 'tearDown' && process.exit(0));
  }

  // Nothing that the environment's own code sends may pass for a reply.
  hideSend();
  poseAsCommand(instructions.execArgv);
  installLoader(settings.root);
  provideScopes(() => scope);
  process.on('uncaughtException', (error) => recordThrown(error, 'Uncaught exception: '));
  process.on('unhandledRejection', (error) => recordThrown(error, 'Unhandled rejection: '));
  process.on('disconnect', () => process.exit(1));
  process.on('message', answer);
}
