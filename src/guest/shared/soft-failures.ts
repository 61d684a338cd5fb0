/** Takes the place of a list to which a runner adds the failures that do not throw. In a death child nobody would read it. */
export function whenPushed(listener: (error: unknown) => never): unknown[] {
  return Object.assign([], { push: listener });
}
