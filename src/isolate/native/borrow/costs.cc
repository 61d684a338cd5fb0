// Decides between a loan, a new twin first, and a plain fork. Each loan copies all that has been written since the
// twin was made, so loans grow dearer as that piles up. Costs are counted in what one such page adds to a loan.
#include "borrow.h"

namespace {

// A fork copies page tables and tears them down, and then faults on each page that either side writes.
constexpr size_t kForkBase = 1500;
constexpr size_t kResidentPagesPerUnit = 8;
constexpr size_t kFault = 3;
// A twin is a fork, after which the lender and its first borrowers all fault on what they write.
constexpr size_t kForksPerTwin = 2;

// How many pages this process's last borrower changed. A new twin would not save copying those.
size_t working_set = 0;
// What has been paid, since the twin was made, that a new one would have saved.
size_t waste = 0;

size_t ForkCost(const Ledger& ledger) {
  return kForkBase + ledger.resident / kResidentPagesPerUnit + kFault * working_set;
}

// Borrowers differ in what they change, so twice the last one's share is taken to be in use.
size_t Excess(const Ledger& ledger) {
  const size_t in_use = 2 * working_set + kForkBase / 4;
  return ledger.written > in_use ? ledger.written - in_use : 0;
}

}  // namespace

Choice Choose(const Ledger& ledger) {
  const bool fits = ledger.written * ledger.page_size <= ledger.copies.size();
  const bool loan_is_cheaper = fits && ledger.written < ForkCost(ledger);
  const size_t avoidable = loan_is_cheaper ? Excess(ledger) : ForkCost(ledger);
  // Once the lender has lent, what is left over comes from its borrowers, and a new twin may not be rid of it for long.
  const size_t loans_ahead = working_set == 0 || !loan_is_cheaper ? ledger.terms.expected : 1;
  if (!ledger.has_new_twin && waste + avoidable * loans_ahead > kForksPerTwin * ForkCost(ledger))
    return Choice::kRenewTwin;
  return loan_is_cheaper ? Choice::kLend : Choice::kFork;
}

void CountCost(const Ledger& ledger) {
  if (ledger.has_new_twin) waste = 0;
  if (ledger.choice == Choice::kFork) waste += ForkCost(ledger);
  if (ledger.choice != Choice::kLend) return;
  working_set = ledger.changed;
  waste += Excess(ledger);
}

void ForgetCosts() { working_set = waste = 0; }
