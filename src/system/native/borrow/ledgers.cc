// The memory in which lenders keep their ledgers and their copies. One mapping serves a worker and all who borrow
// from it, so that no loan has to fault it in anew.
#include <sys/mman.h>
#include <unistd.h>

#include <cstdlib>

#include "borrow.h"

namespace {

// A worker, a host and a test can be lenders all at once.
constexpr int kLedgerCount = 3;
// These are reservations: only what is used takes memory.
constexpr size_t kRoomForCopies = size_t{1} << 30;
constexpr size_t kRoomForFullCopy = size_t{1} << 33;
// It lets the copies start on a huge page of the usual size. Where those are far larger, one would be a waste.
constexpr size_t kAlignment = 2 << 20;

Range whole;
Ledger* own;

// The inaccessible margins stop a stray write, and keep the kernel from merging this mapping with a neighbour.
bool MapLedgers() {
  const size_t ledgers_size = RoundUp(kLedgerCount * sizeof(Ledger), kAlignment);
  const size_t full_copy_size = getenv("DEATHTEST_CHECK_LOANS") ? kRoomForFullCopy : 0;
  const size_t size = ledgers_size + kRoomForCopies + kLedgerCount * full_copy_size;
  void* reserved = mmap(nullptr, size + 3 * kAlignment, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (reserved == MAP_FAILED) return false;
  const uintptr_t start = RoundUp(reinterpret_cast<uintptr_t>(reserved), kAlignment) + kAlignment;
  if (mprotect(reinterpret_cast<void*>(start), size, PROT_READ | PROT_WRITE) != 0) {
    munmap(reserved, size + 3 * kAlignment);
    return false;
  }
  whole = {start, start + size};
  KeepLedgersFromForks();
  const Range copies = {start + ledgers_size, start + ledgers_size + kRoomForCopies};
  madvise(copies.bytes(), copies.size(), MADV_HUGEPAGE);
  own = reinterpret_cast<Ledger*>(start);
  for (int index = 0; index < kLedgerCount; index++) {
    own[index].inner = index + 1 < kLedgerCount ? own + index + 1 : nullptr;
    own[index].ledgers = whole;
    own[index].copies = copies;
    own[index].full_copy = {copies.end + index * full_copy_size, copies.end + (index + 1) * full_copy_size};
    own[index].page_size = sysconf(_SC_PAGESIZE);
    own[index].has_page_scan = true;
  }
  return true;
}

}  // namespace

// Null if there is no room for one.
Ledger* OpenLedger() { return whole.size() > 0 || MapLedgers() ? own : nullptr; }

void MoveToInnerLedger(const Ledger& ledger) {
  own = ledger.inner;
  if (own != nullptr) own->copies.start = ledger.copies.start + ledger.copied_bytes;
}

void KeepLedgersFromForks() {
  if (whole.size() > 0) madvise(whole.bytes(), whole.size(), MADV_DONTFORK);
}

void ForgetLoansAfterFork() {
  whole = {};
  own = nullptr;
  ForgetTwin();
  ForgetCosts();
}
