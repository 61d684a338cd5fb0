// Borrowing: a child that uses its parked parent's memory, which is put back afterwards. docs/architecture.md
// explains the method and its terms.
//
// From the moment that memory is saved until it has been put back, the lender runs on a stack in its ledger, and
// must write to nothing else: no malloc, no stdio, no variable outside the ledger.
#pragma once
#include <sched.h>
#include <sys/types.h>
#include <ucontext.h>

#include <climits>
#include <cstddef>
#include <cstdint>

#include "../addon.h"

// One line of /proc/self/maps.
struct Mapping : Range {
  int protection;
  bool is_shared;
  // Even JavaScript can unmap such memory, by closing a database, and it cannot be mapped again.
  bool is_shared_file;
  // All 0 for private memory that no file is behind.
  uint64_t device, inode, offset;

  bool HasFile() const { return inode != 0; }
  // Shared memory is not put back, since a fork's writes to it would stay too.
  bool HasPagesToRestore() const { return !is_shared && protection != 0; }
};

// Neighbouring pages of one mapping. A page that is in no run is blank: it holds zeros, or what its file holds.
struct Run : Range {
  enum Kind : char {
    // Since the twin was made.
    kWritten,
    // The twin holds the same bytes.
    kShared,
    // The same, in whole huge pages.
    kSharedHuge,
    // Untouched since this loan marked it.
    kMarked,
  };
  const Mapping* mapping;
  Kind kind;
  // Where a written run has been saved.
  const char* copy;
};

// A vector that never allocates. Each of them is kept in order of address.
template <class Item, size_t capacity>
struct FixedList {
  static constexpr size_t kCapacity = capacity;
  size_t count;
  Item items[capacity];

  const Item* begin() const { return items; }
  const Item* end() const { return items + count; }
  bool Add(const Item& item) {
    if (count == capacity) return false;
    items[count++] = item;
    return true;
  }
};
using Mappings = FixedList<Mapping, 1 << 14>;
using Tripwires = FixedList<Range, 32>;
using Runs = FixedList<Run, 1 << 16>;

// Cuts `range` into pieces, and calls `covered` with each one that an item of `list` overlaps and `bare` with the rest.
template <class List, class Covered, class Bare>
void Overlay(Range range, const List& list, Covered covered, Bare bare) {
  size_t first = 0;
  for (size_t past = list.count; first < past;) {
    size_t middle = (first + past) / 2;
    if (list.items[middle].end <= range.start) first = middle + 1;
    else past = middle;
  }
  for (auto* item = list.begin() + first; item < list.end() && item->start < range.end; item++) {
    if (item->start > range.start) bare(Range{range.start, item->start});
    Range overlap = {item->start > range.start ? item->start : range.start, item->end < range.end ? item->end : range.end};
    covered(overlap, *item);
    range.start = overlap.end;
  }
  if (range.start < range.end) bare(range);
}

struct Twin {
  pid_t pid;
  // The process that made it. A borrower uses its lender's twin until it needs a newer one.
  pid_t maker;
  // Which canary page goes with it. Each maker has its own.
  int canary;
};

// The pipe in which libuv keeps one byte as the lock on its signal handlers.
struct SignalLock {
  int read_end, write_end;
  ino_t inode;
};

// What the kernel keeps with a process's memory, and the files in /proc/self that show and change it.
struct Settings {
  static constexpr int kFileCount = 2;
  using Text = char[16];
  int files[kFileCount], clear_refs;
  Text texts[kFileCount];
  int dumpable, without_huge_pages;
};

enum class Choice { kLend, kRenewTwin, kFork };

// All that the lender knows about one loan. Ledgers lie outside the memory that is saved and put back.
struct Ledger {
  ucontext_t caller, keeper;
  LoanTerms terms;
  Twin twin;
  bool has_new_twin;
  Choice choice;
  SignalLock signal_lock;
  Settings settings;
  // The processors that the lender may use. During the loan it keeps to one.
  cpu_set_t processors;
  bool is_pinned;
  size_t page_size;
  int maps_fd, pagemap_fd;
  // -1 unless this loan has marked pages.
  int marks_fd;
  // The kernel stores it, so it is right even if the lender is killed at once. 0 when no loan is under way.
  volatile pid_t borrower;
  int round;
  // The ledger that the borrower uses if it lends in turn, if there is room for one.
  Ledger* inner;
  Range ledgers, canaries;
  // Where this loan's copies of written pages go, and how much of that they take.
  Range copies;
  size_t copied_bytes;
  uintptr_t heap_end;
  // In pages: what the lender holds, with an unwritten huge page counted as one, how much of it the twin lacks, how much
  // the borrower changed, and how much of that had to come from the twin.
  size_t resident, written, changed, fetched;
  bool has_page_scan;
  // Set in the checking mode.
  Range full_copy;
  char journal[PATH_MAX];

  Mappings mappings_before, mappings_after;
  Tripwires unsurveyed;
  // Long stretches in which this loan has marked every page.
  FixedList<Range, 64> fully_marked;
  Runs runs_before, runs_after;
  FixedList<Region, 1 << 16> regions, unmarked;
  // What mincore says of each page of one such stretch.
  char presence[1 << 20];
  uint64_t entries[1 << 12];
  char maps_text[1 << 21];
  alignas(16) char keeper_stack[1 << 17], borrower_stack[1 << 14];
};

// ledgers.cc
Ledger* OpenLedger();
void MoveToInnerLedger(const Ledger& ledger);

// mappings.cc
bool ReadMappings(Ledger& ledger, Mappings& list);
bool RestoreMappings(Ledger& ledger);

// survey.cc
constexpr uintptr_t kEndOfMemory = UINTPTR_MAX;
void FindRegions(Ledger& ledger);
uintptr_t SurveyPages(Ledger& ledger, Runs& runs, uintptr_t from);
bool IsShared(const Ledger& ledger, uintptr_t page);
bool IsAllZeros(const char* page, size_t size);

// marks.cc
void MarkPages(Ledger& ledger);
bool FindRegionsByMarks(Ledger& ledger, Range stretch);

// tripwires.cc
void SetTripwires(Ledger& ledger);
void NoteIntactTripwires(Ledger& ledger);
void DropTrippedWires(Ledger& ledger);

// pages.cc
void SavePages(Ledger& ledger);
bool RestorePages(Ledger& ledger);

// twin.cc
bool FindTwin(Ledger& ledger);
bool MakeTwin(Ledger& ledger);
bool OnlyTwinSharesPages(const Ledger& ledger);
void ForgetTwin();

// costs.cc
bool KeepsForking();
Choice Choose(const Ledger& ledger);
void CountCost(const Ledger& ledger);
void ForgetCosts();

// wait.cc
void AwaitBorrower(const Ledger& ledger);
bool AwaitSoleUse(const Ledger& ledger);

// records.cc
bool ReapIfPassed(Ledger& ledger);
[[noreturn]] void DieSpoilt(const Ledger& ledger);

// like-fork.cc
const char* PrepareToActLikeFork();
pid_t* CachedThreadId();
void WipeAsForkWould();
bool FindSignalLock(SignalLock& lock);
void FreeSignalLock(const SignalLock& lock);

// known-safe.cc
const char* WhyMemoryIsNotKnownSafe();

// settings.cc
bool SaveSettings(Settings& settings, bool lender_is_test);
bool RestoreSettings(const Settings& settings);
void CloseSettings(const Settings& settings);

// thread-records.cc
bool HandOverThreadRecords();
void TakeThreadRecords();

// check.cc
void TakeFullCopy(Ledger& ledger);
void CompareWithFullCopy(Ledger& ledger);
