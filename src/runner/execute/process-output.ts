import { fillStandardDescriptors, sendOutputTo } from '../../system/files/descriptors.js';
import { closeSync, fstatSync, openSync, writeSync } from '../../system/node/originals.js';

/** The file behind stdout and stderr. It has a descriptor of its own here, because a test may close those two. */
export class ProcessOutput {
  /** Set while nothing can have been printed since the last activity ended, which saves asking for the size. */
  knownSize: number | undefined;
  private path: string | undefined;
  private fd: number | undefined;

  /** Without a path, nothing is measured. */
  constructor(path?: string) {
    this.path = path;
    this.fd = path === undefined ? undefined : openSync(path, 'a');
  }

  /** Points stdout and stderr at this file, or from now on at `path`. */
  capture(path = this.path as string): void {
    if (path !== this.path) {
      this.close();
      this.path = path;
    }
    this.fd ??= openSync(path, 'a');
    sendOutputTo(this.fd);
  }

  size(): number {
    if (this.fd === undefined) return 0;
    try {
      return fstatSync(this.fd).size;
    } catch {
      // A test has closed descriptors that were not its own.
      this.fd = openSync(this.path as string, 'a');
      return fstatSync(this.fd).size;
    }
  }

  /** After a test that closed stdout, the next file that anyone opened would get what is printed. */
  repairStdio(): void {
    try {
      writeSync(1, '');
    } catch {
      fillStandardDescriptors(this.path);
    }
  }

  close(): void {
    if (this.fd !== undefined) closeSync(this.fd);
    this.fd = undefined;
  }
}
