// Gets each worker a process: a fork of a template that has vitest loaded, or else a new Node.
import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { whyNoAddon } from '../../../system/native/addon.js';
import { buildAddonIfNoneFits } from '../../../system/native/build-on-first-use.js';
import { IN_OWN_GROUP, type Started, Workplace } from '../../crashes/workplace.js';
import type { Assignment, PoolOptions, Role, Vitest } from './main-process.js';
import { Template } from './template.js';

/** These run the user's code before ours, or watch one process from its start. */
const UNSAFE_FLAG =
  /^(-r|--require|--import|--(experimental-)?loader|--inspect.*|--(cpu-|heap-)?prof.*)(=|$)/;
/** With fewer files, to rehearse the environment would take longer than it saves. */
const FILES_WORTH_REHEARSAL = 5;

function findUnsafeSetting({ env, execArgv, distPath, project }: PoolOptions): string | undefined {
  const isVitests = (file = ''): boolean => join(file, '../dist') === join(distPath);
  const flags = [...execArgv, ...(env.NODE_OPTIONS?.split(' ') ?? [])];
  const flag = flags.find((each, index) => UNSAFE_FLAG.test(each) && !isVitests(flags[index + 1]));
  if (flag) return `Node's flag ${flag.replace(/=.*/, '')} has to act in each process`;
  if (project.vitest.config.inspector?.enabled) return 'a debugger is to attach';
  return env.NODE_V8_COVERAGE ? 'NODE_V8_COVERAGE is set' : undefined;
}

export class Launcher {
  private ownWorkplace: Workplace | undefined;
  private readonly templates = new Map<string, Template>();
  private readonly reasonsGiven = new Set<string>();

  constructor(private readonly vitest: Vitest) {}

  get workplace(): Workplace {
    this.ownWorkplace ??= new Workplace();
    return this.ownWorkplace;
  }

  /** `outputs` are the descriptors of the assignment's stdout and stderr. */
  async launch(
    options: PoolOptions,
    assignment: Assignment,
    outputs: number[],
    warm: boolean,
  ): Promise<Started> {
    // Elsewhere there is no fork to be had, and so nothing to say.
    const forked = warm && process.platform === 'linux' ? await this.fork(options, assignment) : undefined;
    if (typeof forked === 'object') return forked;
    if (forked && !this.reasonsGiven.has(forked)) {
      this.reasonsGiven.add(forked);
      this.vitest.logger.errorStream.write(
        `deathtest: each file starts a new Node process, because ${forked}. deathtest({ warm: false }) does so without this note.\n`,
      );
    }
    return this.startNode(options, { kind: 'worker', home: options.distPath, assignment }, outputs);
  }

  async close(): Promise<void> {
    await Promise.all([...this.templates.values()].map((template) => template.close()));
    this.templates.clear();
    this.ownWorkplace?.close();
    this.ownWorkplace = undefined;
  }

  private startNode({ env, execArgv }: PoolOptions, role: Role, outputs: number[]): Started {
    const args = [...execArgv, join(__dirname, 'vitest-worker.cjs'), JSON.stringify(role)];
    return this.workplace.adopt(
      spawn(process.execPath, args, { ...IN_OWN_GROUP, env, stdio: ['pipe', ...outputs] }),
    );
  }

  /** Gives the reason if it cannot. */
  private async fork(options: PoolOptions, assignment: Assignment): Promise<Started | string> {
    buildAddonIfNoneFits();
    const obstacle = whyNoAddon()?.reason ?? findUnsafeSetting(options);
    if (obstacle) return obstacle;
    const { env, execArgv, environment, distPath: home } = options;
    const key = JSON.stringify([env, execArgv, environment.name]);
    const known = this.templates.get(key);
    const rehearses = this.vitest.state.getPaths().length >= FILES_WORTH_REHEARSAL;
    const template = known?.isUsable
      ? known
      : new Template(this.workplace, (address, outputs) =>
          this.startNode(
            options,
            { kind: 'template', home, address, environment: environment.name, rehearses },
            outputs,
          ),
        );
    this.templates.set(key, template);
    return await template.fork(assignment);
  }
}
