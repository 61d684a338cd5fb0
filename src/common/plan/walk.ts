import { type Dirent, readdirSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describeFileError } from '../input/file-error.js';
import { statOf } from '../input/missing-path.js';
import { contains } from './glob.js';

export interface Walk {
  /** Whether to look at a file or folder at all. */
  mayReach(path: string): boolean;
  matches(file: string): boolean;
  /** Hears of what might have held tests, and could not be read. */
  onUnreadable(path: string, reason: string): void;
}

/** The folder, and then each that it is in. */
export const foldersUpFrom = (folder: string): string[] =>
  dirname(folder) === folder ? [folder] : [folder, ...foldersUpFrom(dirname(folder))];

/** Follows each link to a folder once, and none that leads back up, so loops end. A file may come twice. */
export function findFiles(start: string, { mayReach, matches, onUnreadable }: Walk): string[] {
  const files: string[] = [];
  const followedLinks = new Set<string>();
  const linkedFolders = statOf(start)?.isDirectory() ? [start] : [];

  const entriesOf = (folder: string): Dirent[] => {
    try {
      return readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
    } catch (error) {
      onUnreadable(folder, describeFileError(error));
      return [];
    }
  };

  const visit = (folder: string, realFolder: string): void => {
    for (const entry of entriesOf(folder)) {
      const path = join(folder, entry.name);
      if (!mayReach(path)) continue;
      const place = join(realFolder, entry.name);
      const target = entry.isSymbolicLink() ? statOf(path) : entry;
      if (!target) {
        if (matches(path)) onUnreadable(path, 'it is a broken link');
      } else if (!target.isDirectory()) {
        if (target.isFile() && matches(path)) files.push(path);
      } else if (target === entry) {
        visit(path, place);
      } else if (!followedLinks.has(place) && !contains(realpathSync(path), realFolder)) {
        followedLinks.add(place);
        linkedFolders.push(path);
      }
    }
  };

  // The list grows meanwhile. Links wait their turn, so that each is followed by the way with the fewest links.
  for (const folder of linkedFolders) visit(folder, realpathSync(folder));
  return files;
}
