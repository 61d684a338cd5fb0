// Released names stay for ever. Add to these lists, and never take away.
export const EXPORTS = {
  deathtest: `addFailure addPrinter after afterAll afterEach assert before beforeAll beforeEach bools combine
    command currentTest defineConfig describe environment exitedWithCode expect fail fixture
    hasFailure hasFatalFailure hasNonFatalFailure it killedBySignal paramSuite printToString range
    recordProperty script skip staticAssertTypeEq succeed suite test throwOnFailure trace typedSuite`,
  'deathtest/matchers': `_ a allArgs allOf allOfArray anyOf anyOfArray args conditional containerEq contains
    containsRegex defineMatcher describeMatcher doubleEq doubleNear each elementsAre
    elementsAreArray endsWith eq explainMatchResult field floatEq floatNear ge gt hasSubstr isEmpty
    isFalse isNan isNull isSubsetOf isSupersetOf isTrue key le lt matches matchesRegex matchesSnapshot
    nanSensitiveDoubleEq nanSensitiveDoubleNear nanSensitiveFloatEq nanSensitiveFloatNear ne not
    notNull optional pair pointwise property ref resultOf sizeIs startsWith strCaseEq strCaseNe
    truly unorderedElementsAre unorderedElementsAreArray unorderedPointwise whenSorted whenSortedBy`,
  'deathtest/expect': 'deathMatchers',
  'deathtest/vitest': 'deathtest',
  'deathtest/mock': `allowLeak anyNumber assign atLeast atMost between callReal doAll doDefault exactly expectCall
    ignoreResult inSequence invoke invokeArgument invokeWithoutArgs mock onCall rejects resolves
    returnArg returnNew returnRoundRobin returns saveArg sequence setArgField setArrayArgument
    throws verifyAndClear verifyAndClearExpectations withArg withArgs withoutArgs`,
};
