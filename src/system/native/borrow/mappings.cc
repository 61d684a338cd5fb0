// Notes the layout of memory before a loan, and undoes what the borrower mapped, unmapped or protected.
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cstring>

#include "borrow.h"

namespace {

// Moves `text` past the number, and past the one character that ends it.
uint64_t TakeNumber(char*& text, int base) {
  uint64_t value = 0;
  for (; (*text >= '0' && *text <= '9') || (*text >= 'a' && *text <= 'f'); text++)
    value = value * base + (*text <= '9' ? *text - '0' : *text - 'a' + 10);
  if (*text != '\0') text++;
  return value;
}

// A line reads "start-end rwxp offset major:minor inode name". It is left pointing at the name.
Mapping TakeMapping(char*& line) {
  Mapping mapping;
  mapping.start = TakeNumber(line, 16);
  mapping.end = TakeNumber(line, 16);
  mapping.protection =
      (line[0] == 'r' ? PROT_READ : 0) | (line[1] == 'w' ? PROT_WRITE : 0) | (line[2] == 'x' ? PROT_EXEC : 0);
  mapping.is_shared = line[3] == 's';
  line += sizeof "rwxp";
  mapping.offset = TakeNumber(line, 16);
  mapping.device = TakeNumber(line, 16) << 32;
  mapping.device |= TakeNumber(line, 16);
  mapping.inode = TakeNumber(line, 10);
  while (*line == ' ') line++;
  // Shared memory that has no file shows as /dev/zero, and glibc keeps its list of character sets mapped for good.
  mapping.is_shared_file = mapping.is_shared && line[0] == '/' && strncmp(line, "/dev/zero", 9) != 0 &&
                           strstr(line, "/gconv-modules.cache") == nullptr;
  return mapping;
}

// [vdso], [vvar], [vsyscall] and [uprobes].
bool BelongsToKernel(const char* name) { return name[0] == '[' && (name[1] == 'v' || name[1] == 'u'); }

bool ShowSameThing(const Mapping& one, const Mapping& other) {
  if (one.inode != other.inode || one.device != other.device || one.is_shared != other.is_shared) return false;
  return !one.HasFile() || one.offset - one.start == other.offset - other.start;
}

// A file cannot be mapped again, since it may be gone or replaced.
bool MapAgain(Range range, const Mapping& old) {
  const int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED | MAP_NORESERVE;
  return !old.HasFile() && !old.is_shared &&
         mmap(range.bytes(), range.size(), old.protection, flags, -1, 0) != MAP_FAILED;
}

// The borrower may have put machine code, under a protection key, where the lender keeps data.
bool ProtectAgain(Range range, const Mapping& old) {
  if (old.protection & PROT_EXEC) return mprotect(range.bytes(), range.size(), old.protection) == 0;
  return ProtectWithoutKey(range, old.protection);
}

// False if one cannot be unmapped, or if there is none though the list was too short for all.
bool UnmapAdded(const Ledger& ledger, bool list_has_all) {
  bool found = false, failed = false;
  const auto unmap = [&](Range added) {
    found = true;
    failed |= munmap(added.bytes(), added.size()) != 0;
  };
  for (const Mapping& now : ledger.mappings_after) Overlay(now, ledger.mappings_before, [](Range, const Mapping&) {}, unmap);
  return !failed && (found || list_has_all);
}

}  // namespace

// If there are too many, it fails, and `list` holds the first of them.
bool ReadMappings(Ledger& ledger, Mappings& list) {
  size_t size = 0;
  list.count = 0;
  for (ssize_t count = 1; count > 0; size += count) {
    count = syscall(SYS_pread64, ledger.maps_fd, ledger.maps_text + size, sizeof ledger.maps_text - size, size);
    if (count < 0) return false;
  }
  for (char *line = ledger.maps_text, *end = line + size; line < end;) {
    char* newline = static_cast<char*>(memchr(line, '\n', end - line));
    if (newline == nullptr) return false;
    *newline = '\0';
    const Mapping mapping = TakeMapping(line);
    const bool is_lent =
        !BelongsToKernel(line) && !ledger.ledgers.Holds(mapping.start) && !ledger.canaries.Holds(mapping.start);
    if (is_lent && !list.Add(mapping)) return false;
    line = newline + 1;
  }
  return list.count > 0 && size < sizeof ledger.maps_text;
}

// What is mapped again here comes back blank, and RestorePages then fills it.
bool RestoreMappings(Ledger& ledger) {
  if (static_cast<uintptr_t>(syscall(SYS_brk, ledger.heap_end)) != ledger.heap_end) return false;
  // Each turn makes room in the list for more.
  for (bool has_all = false; !has_all;) {
    has_all = ReadMappings(ledger, ledger.mappings_after);
    if (!UnmapAdded(ledger, has_all)) return false;
  }

  bool restored = true;
  for (const Mapping& old : ledger.mappings_before) {
    const auto map_again = [&](Range lost) { restored &= MapAgain(lost, old); };
    const auto mend = [&](Range part, const Mapping& now) {
      if (!ShowSameThing(old, now)) return map_again(part);
      if (now.protection != old.protection) restored &= ProtectAgain(part, old);
    };
    Overlay(old, ledger.mappings_after, mend, map_again);
    // V8 and malloc keep nothing in inaccessible memory, and expect zeros when they open it up.
    if (old.protection == PROT_NONE && !old.is_shared) restored &= madvise(old.bytes(), old.size(), MADV_DONTNEED) == 0;
  }
  return restored;
}
