declare const DEATHTEST_VERSION: string | undefined;

/** The build fills this in from package.json. */
export const version: string = typeof DEATHTEST_VERSION === 'string' ? DEATHTEST_VERSION : 'unbuilt';
