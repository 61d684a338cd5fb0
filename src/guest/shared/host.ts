// Hosts a death assertion that no test of ours holds: one in another runner, or a command in a global environment.
import { mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { timeToSpare } from '../../common/protocol/clock.js';
import { isUnderOurRunner } from '../../common/protocol/process-kind.js';
import { DEFAULT_TIMEOUT, type Style } from '../../common/protocol/settings.js';
import type { GuestOptions, StatementHost, StatementWatch } from '../../common/record/scope.js';
import { isInFork, ownPid } from '../../system/process/fork.js';
import { Guardian } from '../../system/process/guardian.js';
import { killChild } from '../../system/process/signals.js';
import type { Clock, Relay } from '../runner.js';
import { locate } from '../runners.js';
import { adviseOnReplay, chooseStyle } from './choose-style.js';
import { addSaved, startSaving } from './coverage.js';
import { Decoys } from './decoys.js';
import { allOwners, ownerOf } from './owners.js';
import { replayProgram } from './replay-program.js';
import { setRunnersAside } from './step-aside.js';

const BUSY_THREAD = 'another thread kept running, and a fork needs them all to rest. Stop the Worker first.';
const UNKNOWN_RUNNER =
  'deathtest can do that only under vitest, jest, mocha and node:test. Give the assertion a command(...).';

const scratchIn = (folder: string): string => join(folder, 'statement');
const coveragePath = (scratch: string): string => `${scratch}.coverage`;

/** It serves one assertion, which may try a fork and then a replay. */
class GuestHost implements StatementHost {
  readonly hasFilesForStdio = false;
  readonly replays: NonNullable<StatementHost['replays']> | undefined;
  private readonly found = isUnderOurRunner() ? undefined : locate();
  private readonly whyNoReplay = this.found ? this.found.place.whyNoReplay : UNKNOWN_RUNNER;
  private readonly parent = ownPid;
  private wanted: Style = 'auto';
  private hasForkFailed = false;
  private folder = '';
  private child = 0;
  private clock: Clock | undefined;
  private decoys = new Decoys();
  private relay: Relay | undefined;
  private streamsBeforeFork: NodeJS.WriteStream[] | undefined;
  private guardian: Guardian | undefined;

  constructor(
    private readonly statement: object,
    private readonly options: GuestOptions,
  ) {
    const { runner, place } = this.found ?? {};
    this.replays = runner &&
      place && {
        owner: ownerOf(place),
        earlierOwners: allOwners,
        program: (path, statement, withEarlierTests) =>
          replayProgram(path, {
            runner: runner.name,
            run: place.describeRun(),
            file: place.file,
            path: place.path,
            withEarlierTests,
            relayAddress: this.relay?.address,
            statement,
          }),
        restartClock: () => this.restartClock(),
        isNeededAfterFork: () => this.hasForkFailed && this.wanted === 'auto' && !this.whyNoReplay,
      };
  }

  scratchPath(): string {
    this.folder = mkdtempSync(join(process.getBuiltinModule('node:os').tmpdir(), 'deathtest-'));
    process.on('exit', this.cleanUp);
    return scratchIn(this.folder);
  }

  async chooseStyle(wanted: Style = 'auto', takesInput = false): Promise<'fast' | 'threadsafe'> {
    this.wanted = wanted;
    // Most forks have no need of it.
    this.relay = await this.found?.runner.openRelay?.(scratchIn(this.folder)).catch(() => undefined);
    const style = await chooseStyle({
      wanted,
      takesInput,
      whyNoReplay: this.whyNoReplay,
      timeLeft: () => this.timeLeft(),
      restartClock: () => this.restartClock(),
    });
    if (style === 'fast') {
      this.streamsBeforeFork = [process.stdout, process.stderr];
      this.decoys.lay();
    }
    return style;
  }

  timeLeft(): number {
    return Math.min(
      this.ownLimit(),
      timeToSpare(Math.max(this.findClock()?.left() ?? Number.POSITIVE_INFINITY, 0)),
    );
  }

  adviseOnTime(): string | undefined {
    const timeout = this.findClock()?.timeout ?? Number.POSITIVE_INFINITY;
    if (timeout <= this.ownLimit() || this.options.timeout !== undefined)
      return `The timeout of ${timeout} ms that ${this.found?.runner.name} gives this test or hook had no more to spare. Raise that if it needs longer.`;
    return 'Give the assertion a timeout if it needs longer.';
  }

  mayPark(): boolean {
    return false;
  }

  track(pid: number, isFork: boolean): void {
    this.child = pid;
    if (isFork) return;
    this.guardian = new Guardian(this.folder);
    this.guardian.add(pid);
  }

  stepAside(stop: (problem: string) => never, scratch: string): StatementWatch {
    const { statement, options } = this;
    process.off('exit', this.cleanUp);
    this.decoys.putInPlace();
    const uncaught = setRunnersAside({
      statement,
      options,
      oldStreams: this.streamsBeforeFork ?? [process.stdout, process.stderr],
      relayAddress: isInFork() ? this.relay?.address : undefined,
      stop,
    });
    const coverage = this.found?.runner.coverage?.();
    return { uncaught, ending: coverage && startSaving(coverage, coveragePath(scratch)) };
  }

  findMisuse(): string | undefined {
    const misuse = this.decoys.findMisuse();
    return misuse && this.blameFork(misuse);
  }

  explain({ code }: NodeJS.ErrnoException): string | undefined {
    return code === 'EBUSY' && this.streamsBeforeFork ? this.blameFork(BUSY_THREAD) : undefined;
  }

  release(): void {
    const coverage = this.child ? this.found?.runner.coverage?.() : undefined;
    if (coverage) addSaved(coverage, coveragePath(scratchIn(this.folder)));
    this.child = 0;
    this.guardian?.dismiss();
    this.relay?.close();
    this.decoys.close();
    this.decoys = new Decoys();
    process.off('exit', this.cleanUp);
    this.cleanUp();
  }

  /** No runner of ours is there to remove the files, or to kill the child if the process ends first. */
  private readonly cleanUp = (): void => {
    // A fork inherits the listeners of every assertion that is under way.
    if (ownPid !== this.parent) return;
    killChild(this.child);
    rmSync(this.folder, { recursive: true, force: true });
  };

  private blameFork(problem: string): string {
    this.hasForkFailed = true;
    return `${problem}\n            ${adviseOnReplay(this.whyNoReplay)}`;
  }

  /** A global environment of our own runner has a deadline already. */
  private ownLimit(): number {
    return this.options.timeout !== undefined || isUnderOurRunner()
      ? Number.POSITIVE_INFINITY
      : DEFAULT_TIMEOUT;
  }

  private findClock(): Clock | undefined {
    const clock = this.clock ?? this.found?.place.clock?.();
    // One that has run out already is left over from an earlier test.
    if (!this.clock && clock && clock.left() > 0) this.clock = clock;
    return this.clock;
  }

  private restartClock(): boolean {
    const clock = this.findClock();
    clock?.restart?.();
    return !clock || clock.restart !== undefined;
  }
}

export const createHost = (statement: object, options: GuestOptions): StatementHost =>
  new GuestHost(statement, options);
