import type { Settings } from '../../config/settings.js';
import { TAGS, withoutTags } from './gtest-lines.js';
import { flush, print } from './output.js';

export interface SkipGuard {
  print(text: string): void;
  end(passed: boolean): void;
}

/**
 * CTest runs one id at a time, and takes the SKIPPED tag for the verdict whatever the exit code. Yet a
 * namesake in another file, an `afterAll` or an environment may fail in the same run. So under a filter
 * of one id, the log waits from that tag on, and a failed run prints the tag in round brackets.
 */
export function skipGuard({ filter, repeat, capture }: Settings): SkipGuard {
  const guarded = filter !== undefined && !/[*?:-]/.test(filter) && repeat > 0;
  let held = '';
  return {
    print(text) {
      if (held !== '' || (guarded && text.includes(TAGS.skipped))) held += text;
      else print(text);
      if (!capture) flush();
    },
    end(passed) {
      print(passed ? held : held.replaceAll(TAGS.skipped, withoutTags(TAGS.skipped)));
      held = '';
      flush();
    },
  };
}
