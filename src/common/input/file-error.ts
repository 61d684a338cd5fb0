import { getSystemErrorMap } from 'node:util';

/** The system's words for a failed file operation, without the call and the path that Node adds. */
export function describeFileError(error: unknown): string {
  const { errno, code, message } = error as NodeJS.ErrnoException;
  if (code === 'EISDIR') return 'it is a folder';
  return (errno === undefined ? undefined : getSystemErrorMap().get(errno)?.[1]) ?? message;
}
