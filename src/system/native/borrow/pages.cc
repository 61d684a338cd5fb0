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
  void CopyBack(const Run& run, const char* copy) {
    const size_t size = ledger_.page_size;
    for (char* page = run.bytes(); page < run.bytes() + run.size(); page += size, copy += size) {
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
void RestoreUnsavedPages(Ledger& ledger, Restorer& restorer, Range stretch) {
  const auto restore = [&](Range part, const Run& old) {
    const auto fetch = [&](Range pages) { restorer.FetchFromTwin(pages, *old.mapping); };
    const auto fetch_if_written = [&](Range pages, const Run& now) {
      if (now.is_written) fetch(pages);
    };
    if (!old.is_written) Overlay(part, ledger.runs_after, fetch_if_written, fetch);
  };
  Overlay(stretch, ledger.runs_before, restore, [](Range) {});
  for (const Run& now : ledger.runs_after) {
    const auto make_blank = [&](Range pages) { restorer.MakeBlank(pages, *now.mapping); };
    Overlay(now, ledger.runs_before, [](Range, const Run&) {}, make_blank);
  }
}

}  // namespace

void SavePages(Ledger& ledger) {
  ledger.copied_bytes = 0;
  for (const Run& run : ledger.runs_before) {
    if (!run.is_written) continue;
    memcpy(ledger.copies.bytes() + ledger.copied_bytes, run.bytes(), run.size());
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
    RestoreUnsavedPages(ledger, restorer, {from, reached});
    from = reached;
  }
  const char* copy = ledger.copies.bytes();
  for (const Run& old : ledger.runs_before) {
    if (!old.is_written) continue;
    restorer.CopyBack(old, copy);
    copy += old.size();
  }
  return restorer.Finish();
}
