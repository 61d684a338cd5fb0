// Decides between a loan, a new twin first, and a plain fork. Each loan copies all that has been written since the
// twin was made, so loans grow dearer as that piles up. Costs are counted in what one such page adds to a loan.
#include <algorithm>
#include <cstdlib>

#include "borrow.h"

namespace {

// A fork copies page tables and tears them down, and then faults on each page that either side writes.
constexpr size_t kForkBase = 1500;
constexpr size_t kPagesForkedPerUnit = 12;
constexpr size_t kFault = 3;
// A loan surveys all pages once before its first round, and once after each.
constexpr size_t kPagesSurveyedPerUnit = 14;
// A twin is a fork, after which the lender and its first borrowers all fault on what they write.
constexpr size_t kForksPerTwin = 3;
// To find that a fork is cheaper takes a survey, so the finding is kept for a while.
constexpr int kForksBetweenSurveys = 64;

// For our own tests, which have to see loans where forks would be cheaper.
const bool is_forced = getenv("DEATHTEST_ALWAYS_BORROW") != nullptr;

// How many pages this process's last borrower changed. A new twin would not save copying those.
size_t working_set = 0;
// What has been paid, since the twin was made, that a new one would have saved.
size_t waste = 0;
int forks_before_next_survey = 0;

size_t ForkCost(const Ledger& ledger) { return kForkBase + ledger.resident / kPagesForkedPerUnit + kFault * working_set; }

size_t LoanCost(const Ledger& ledger, size_t written) {
  const size_t survey = ledger.resident / kPagesSurveyedPerUnit;
  // A caller that lends in rounds starts with few, and goes on to many.
  const size_t rounds = ledger.terms.go_on_code == 0 ? 1 : std::min(ledger.terms.expected, 16);
  return survey + survey / rounds + written;
}

// Borrowers differ in what they change, so twice the last one's share is taken to be in use.
size_t Excess(const Ledger& ledger) {
  const size_t in_use = 2 * working_set + kForkBase / 4;
  return ledger.written > in_use ? ledger.written - in_use : 0;
}

bool ForksAreCheaperEvenWithNewTwin(const Ledger& ledger) {
  return !is_forced && LoanCost(ledger, working_set) > ForkCost(ledger);
}

}  // namespace

bool KeepsForking() { return forks_before_next_survey > 0 && forks_before_next_survey--; }

Choice Choose(const Ledger& ledger) {
  if (ForksAreCheaperEvenWithNewTwin(ledger)) return Choice::kFork;
  const bool fits = ledger.written * ledger.page_size <= ledger.copies.size();
  const bool loan_is_cheaper = fits && LoanCost(ledger, ledger.written) <= ForkCost(ledger);
  const size_t avoidable =
      loan_is_cheaper ? Excess(ledger) : ForkCost(ledger) - std::min(LoanCost(ledger, working_set), ForkCost(ledger));
  // Once the lender has lent, what is left over comes from its borrowers, and a new twin may not be rid of it for long.
  const size_t loans_ahead = working_set == 0 || !loan_is_cheaper ? ledger.terms.expected : 1;
  const bool twin_pays = waste + avoidable * loans_ahead > kForksPerTwin * ForkCost(ledger);
  if (!ledger.has_new_twin && (twin_pays || (is_forced && !fits))) return Choice::kRenewTwin;
  return loan_is_cheaper || (is_forced && fits) ? Choice::kLend : Choice::kFork;
}

void CountCost(const Ledger& ledger) {
  if (ledger.has_new_twin) waste = 0;
  if (ledger.choice == Choice::kLend) {
    working_set = ledger.changed;
    waste += Excess(ledger) * (ledger.round + 1);
  } else if (ledger.choice == Choice::kFork && ForksAreCheaperEvenWithNewTwin(ledger)) {
    forks_before_next_survey = kForksBetweenSurveys;
  } else if (ledger.choice == Choice::kFork) {
    waste += ForkCost(ledger);
  }
}

void ForgetCosts() { working_set = waste = forks_before_next_survey = 0; }
