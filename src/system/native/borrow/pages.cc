// Saves the pages that the twin lacks, and after the loan gives every page its old contents.
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

#include <cstring>

#include "borrow.h"

namespace {

// A cleared page stays in place, which spares the next borrower a fault. A stretch this long is given back instead.
constexpr size_t kLongStretch = 1 << 20;

class Restorer {
 public:
  explicit Restorer(Ledger& ledger) : ledger_(ledger) {}

  // Most saved pages are as they were, and to compare them is cheaper than to write them.
  void CopyBack(Range pages, const Run& run) {
    const size_t size = ledger_.page_size;
    const char* copy = run.copy + (pages.start - run.start);
    for (char* page = pages.bytes(); page < pages.bytes() + pages.size(); page += size, copy += size) {
      if (memcmp(page, copy, size) == 0) continue;
      ledger_.changed++;
      WhileWritable(*run.mapping, [&] { memcpy(page, copy, size); });
    }
  }

  void FetchFromTwin(Range pages, const Mapping& mapping) {
    ledger_.changed += pages.size() / ledger_.page_size;
    ledger_.fetched += pages.size() / ledger_.page_size;
    WhileWritable(mapping, [&] {
      wanted_[wanted_count_++] = {pages.bytes(), pages.size()};
      wanted_bytes_ += pages.size();
      if (wanted_count_ == kBatch || !(mapping.protection & PROT_WRITE)) FetchWanted();
    });
  }

  void MakeBlank(Range pages, const Mapping& mapping) {
    if (mapping.HasFile() || !(mapping.protection & PROT_WRITE) || pages.size() >= kLongStretch) {
      succeeded_ &= madvise(pages.bytes(), pages.size(), MADV_DONTNEED) == 0;
    } else {
      memset(pages.bytes(), 0, pages.size());
    }
  }

  bool Finish() {
    FetchWanted();
    return succeeded_;
  }

 private:
  static constexpr size_t kBatch = 1024;

  template <class Write>
  void WhileWritable(const Mapping& mapping, Write write) {
    if (mapping.protection & PROT_WRITE) return write();
    succeeded_ &= mprotect(mapping.bytes(), mapping.size(), mapping.protection | PROT_WRITE) == 0;
    if (succeeded_) write();
    succeeded_ &= mprotect(mapping.bytes(), mapping.size(), mapping.protection) == 0;
  }

  // A page has the same address in the twin, so one list names both ends.
  void FetchWanted() {
    if (wanted_count_ == 0) return;
    const pid_t twin = ledger_.twin.pid;
    succeeded_ &= syscall(SYS_process_vm_readv, twin, wanted_, wanted_count_, wanted_, wanted_count_, 0L) == wanted_bytes_;
    wanted_count_ = wanted_bytes_ = 0;
  }

  Ledger& ledger_;
  iovec wanted_[kBatch];
  size_t wanted_count_ = 0;
  long wanted_bytes_ = 0;
  bool succeeded_ = true;
};

// For the stretch of memory that `runs_after` describes.
void RestoreStretch(Ledger& ledger, Restorer& restorer, Range stretch) {
  const auto restore_run = [&](Range part, const Run& old) {
    const bool is_saved = old.kind == Run::kWritten;
    const auto restore = [&](Range pages) {
      is_saved ? restorer.CopyBack(pages, old) : restorer.FetchFromTwin(pages, *old.mapping);
    };
    const auto restore_if_touched = [&](Range pages, const Run& now) {
      if (is_saved ? now.kind != Run::kMarked : now.kind == Run::kWritten) restore(pages);
    };
    Overlay(part, ledger.runs_after, restore_if_touched, restore);
  };
  Overlay(stretch, ledger.runs_before, restore_run, [](Range) {});
  for (const Run& now : ledger.runs_after) {
    const auto make_blank = [&](Range pages) { restorer.MakeBlank(pages, *now.mapping); };
    Overlay(now, ledger.runs_before, [](Range, const Run&) {}, make_blank);
  }
}

}  // namespace

void SavePages(Ledger& ledger) {
  ledger.copied_bytes = 0;
  for (size_t index = 0; index < ledger.runs_before.count; index++) {
    Run& run = ledger.runs_before.items[index];
    if (run.kind != Run::kWritten) continue;
    run.copy = static_cast<char*>(memcpy(ledger.copies.bytes() + ledger.copied_bytes, run.bytes(), run.size()));
    ledger.copied_bytes += run.size();
  }
}

bool RestorePages(Ledger& ledger) {
  DropTrippedWires(ledger);
  FindRegions(ledger);
  Restorer restorer(ledger);
  ledger.changed = ledger.fetched = 0;
  // A borrower that writes here and there can make more runs than the list holds.
  for (uintptr_t from = 0; from != kEndOfMemory;) {
    const uintptr_t reached = SurveyPages(ledger, ledger.runs_after, from);
    if (reached == 0) return false;
    RestoreStretch(ledger, restorer, {from, reached});
    from = reached;
  }
  return restorer.Finish();
}
