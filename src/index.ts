import { type Assertions, createAssertions, type Expectations } from './assert/assertions.js';

export * from './assert/public.js';

export const expect: Expectations = createAssertions(false);
export const assert: Assertions = createAssertions(true);
