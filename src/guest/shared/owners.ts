// Remembers the tests and suites that have held death assertions, since a replay may come past those again.
import type { Owner } from '../../common/record/scope.js';
import type { Place } from '../runner.js';

type Known = Owner & Pick<Place, 'file' | 'isTest' | 'node' | 'attempt'>;

const owners = new Map<string, Known>();

export function ownerOf({ file, path, isTest, node, attempt }: Place): Owner {
  const key = JSON.stringify([file, path]);
  const known = owners.get(key);
  if (known?.node === node && known.attempt === attempt) return known;
  // No replay runs the tests of another file.
  if (isTest)
    for (const other of owners.values()) if (other.isTest && other.file !== file) owners.delete(other.key);
  const owner = { key, file, isTest, node, attempt };
  owners.set(key, owner);
  return owner;
}

export const allOwners = (): Owner[] => [...owners.values()];
