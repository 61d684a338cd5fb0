// Follows a replay through its file, to decide what runs, and to say why if the statement is not reached.
import { describeError } from '../../common/print/error.js';
import { writeSync } from '../../system/node/originals.js';
import type { Replay } from '../runner.js';
import { isOnPath, pathOf, type Tree } from './paths.js';

const NOT_DEFINED = 'it defined no test or suite of that name';

export class Progress<Node> {
  private hasFoundPlace: boolean;
  private hasFailed = false;

  constructor(
    private readonly tree: Tree<Node>,
    private readonly replay: Replay<unknown>,
  ) {
    this.hasFoundPlace = replay.path.length === 0;
  }

  /** Whether the statement is in this test, or in the hooks of this suite. */
  isPlace(node: Node): boolean {
    const { path } = this.replay;
    return isOnPath(this.tree, node, path) && pathOf(this.tree, node).length === path.length;
  }

  /** Whether a test has to run, or the hooks of a suite. */
  needs(node: Node): boolean {
    this.hasFoundPlace ||= this.isPlace(node);
    return this.replay.withEarlierTests || isOnPath(this.tree, node, this.replay.path);
  }

  /** Failures before the statement do not count, but they explain a replay that never gets there. */
  noteFailure(error: unknown): void {
    this.hasFailed = true;
    // Runners pass errors on as plain objects too.
    const { message } = (error ?? {}) as { message?: unknown };
    writeSync(2, `${typeof message === 'string' ? message : describeError(error).message}\n`);
  }

  /** The runner must not get past this, since it would then save its snapshots. */
  end(): Promise<never> {
    if (this.hasFailed) return this.replay.miss('the file, a hook or the test failed first');
    return this.replay.miss(this.hasFoundPlace ? 'it ran to the end without coming to it' : NOT_DEFINED);
  }
}
