// The checking mode, for our own tests and the soak: DEATHTEST_CHECK_LOANS=1. It trusts neither pagemap nor the twin,
// but copies all private memory before a loan, and compares it afterwards.
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/uio.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstring>

#include "borrow.h"

namespace {

constexpr int kCheckFailedExitCode = 123;

// A failure that names no process fails the file.
[[noreturn]] void Fail(const Ledger& ledger, const char* problem, uintptr_t address) {
  dprintf(open(ledger.journal, O_WRONLY | O_APPEND),
          R"({"type":"part","part":{"type":"fatalFailure","message":"The check of a loan failed: %s at %#lx."}})" "\n",
          problem, address);
  _exit(kCheckFailedExitCode);
}

// A mapping can reach past the end of its file, where reading it would crash.
bool IsReadable(const Mapping& mapping, char* page) {
  char byte;
  const iovec here = {&byte, 1}, there = {page, 1};
  return !mapping.HasFile() || process_vm_readv(getpid(), &here, 1, &there, 1, 0) == 1;
}

template <class Visit>
void EachPage(const Ledger& ledger, Visit visit) {
  char* copy = ledger.full_copy.bytes();
  for (const Mapping& mapping : ledger.mappings_before) {
    if (mapping.is_shared || !(mapping.protection & PROT_READ)) continue;
    if (!ledger.full_copy.Holds(reinterpret_cast<uintptr_t>(copy) + mapping.size())) Fail(ledger, "no room to copy", mapping.start);
    for (char* page = mapping.bytes(); page < mapping.bytes() + mapping.size(); page += ledger.page_size) {
      if (IsReadable(mapping, page)) visit(page, copy);
      copy += ledger.page_size;
    }
  }
}

// It changes under the lender's own feet.
bool MayDiffer(const char* byte) { return size_t(byte - reinterpret_cast<const char*>(&errno)) < sizeof errno; }

void CompareLayouts(const Ledger& ledger, const Mappings& one, const Mappings& other) {
  for (const Mapping& mapping : one) {
    const auto compare = [&](Range part, const Mapping& counterpart) {
      if (counterpart.protection != mapping.protection || counterpart.inode != mapping.inode) Fail(ledger, "a mapping differs", part.start);
    };
    Overlay(mapping, other, compare, [&](Range part) { Fail(ledger, "a mapping came or went", part.start); });
  }
}

}  // namespace

// The copy starts as zeros, and most reserved memory is zeros too.
void TakeFullCopy(Ledger& ledger) {
  madvise(ledger.full_copy.bytes(), ledger.full_copy.size(), MADV_DONTNEED);
  EachPage(ledger, [&](const char* page, char* copy) {
    if (!IsAllZeros(page, ledger.page_size)) memcpy(copy, page, ledger.page_size);
  });
}

void CompareWithFullCopy(Ledger& ledger) {
  if (!ReadMappings(ledger, ledger.mappings_after)) Fail(ledger, "the mappings cannot be read", 0);
  CompareLayouts(ledger, ledger.mappings_before, ledger.mappings_after);
  CompareLayouts(ledger, ledger.mappings_after, ledger.mappings_before);
  EachPage(ledger, [&](const char* page, const char* copy) {
    if (memcmp(page, copy, ledger.page_size) == 0) return;
    for (size_t index = 0; index < ledger.page_size; index++) {
      if (page[index] != copy[index] && !MayDiffer(page + index))
        Fail(ledger, "memory was not put back", reinterpret_cast<uintptr_t>(page + index));
    }
  });
}
