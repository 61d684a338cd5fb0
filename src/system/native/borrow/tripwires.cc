// Node's code and constants are most of the pages to survey, and almost no borrower writes to them. A tripwire lets
// the survey leave such a mapping out, by making any write show in /proc/self/maps.
//
// The kernel marks for good the part of a file's mapping that has once been writable, and lists marked and unmarked
// parts apart. So we mark the first page. Making any of the rest writable then moves or removes a boundary.
#include <sys/mman.h>

#include <algorithm>

#include "borrow.h"

namespace {

constexpr size_t kWorthATripwire = 256 << 10;

Tripwires guarded;
bool are_set = false;

bool IsIntact(Range range, const Mappings& mappings) {
  bool is_intact = false;
  const auto look = [&](Range, const Mapping& now) {
    is_intact = now.start == range.start && now.end == range.end && now.HasFile() && !(now.protection & PROT_WRITE);
  };
  Overlay(range, mappings, look, [](Range) {});
  return is_intact;
}

}  // namespace

// If the kernel does not split a mapping here, its range matches none later on, and it is surveyed like any other.
void SetTripwires(Ledger& ledger) {
  if (are_set || !ReadMappings(ledger, ledger.mappings_before)) return;
  are_set = true;
  for (const Mapping& mapping : ledger.mappings_before) {
    if (!mapping.HasPagesToRestore() || !mapping.HasFile() || mapping.protection & PROT_WRITE) continue;
    if (mapping.size() < kWorthATripwire) continue;
    if (mprotect(mapping.bytes(), ledger.page_size, mapping.protection | PROT_WRITE) != 0) continue;
    mprotect(mapping.bytes(), ledger.page_size, mapping.protection);
    guarded.Add({mapping.start + ledger.page_size, mapping.end});
  }
}

// The list is copied, since during a loan the borrower's memory is not to be trusted.
void NoteIntactTripwires(Ledger& ledger) {
  ledger.unsurveyed.count = 0;
  for (const Range& range : guarded)
    if (IsIntact(range, ledger.mappings_before)) ledger.unsurveyed.Add(range);
}

// Such a mapping had nothing but its file's pages, which the survey after the loan then goes back to.
void DropTrippedWires(Ledger& ledger) {
  auto& list = ledger.unsurveyed;
  const auto is_tripped = [&](Range range) { return !IsIntact(range, ledger.mappings_after); };
  list.count = std::remove_if(list.items, list.items + list.count, is_tripped) - list.items;
}
