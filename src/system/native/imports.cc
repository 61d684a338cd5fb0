// Node calls libc through a table of addresses. Changing an entry there sends Node's calls, and only its, to us.
#include <dlfcn.h>
#include <link.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cstdint>
#include <cstring>

#include "addon.h"

namespace {

struct Redirection {
  const char* name;
  void* replacement;
  // Something in the library whose calls are meant.
  uintptr_t landmark;
  bool done;
};

const Elf64_Phdr* FindSegment(const dl_phdr_info& library, uint32_t type, uintptr_t holding = 0) {
  for (int index = 0; index < library.dlpi_phnum; index++) {
    const Elf64_Phdr& segment = library.dlpi_phdr[index];
    const bool holds = holding - (library.dlpi_addr + segment.p_vaddr) < segment.p_memsz;
    if (segment.p_type == type && (holding == 0 || holds)) return &segment;
  }
  return nullptr;
}

// glibc turns these from offsets into addresses as it loads a library, and other loaders do not.
template <class Item>
const Item* DynamicTable(const dl_phdr_info& library, int64_t tag) {
  const uintptr_t value = DynamicValue(library, tag);
  return reinterpret_cast<Item*>(value < library.dlpi_addr ? library.dlpi_addr + value : value);
}

bool Overwrite(const dl_phdr_info& library, uintptr_t slot, void* value) {
  const uintptr_t page_size = sysconf(_SC_PAGESIZE);
  const uintptr_t page = slot & ~(page_size - 1);
  // The loader makes the table read-only where it fills a page to the end.
  const bool is_locked = FindSegment(library, PT_GNU_RELRO, page + page_size - 1) != nullptr;
  if (is_locked && mprotect(reinterpret_cast<void*>(page), page_size, PROT_READ | PROT_WRITE) != 0) return false;
  *reinterpret_cast<void**>(slot) = value;
  if (is_locked) mprotect(reinterpret_cast<void*>(page), page_size, PROT_READ);
  return true;
}

int RedirectIn(dl_phdr_info* library, size_t, void* data) {
  auto& redirection = *static_cast<Redirection*>(data);
  if (FindSegment(*library, PT_LOAD, redirection.landmark) == nullptr) return 0;
  const auto* symbols = DynamicTable<Elf64_Sym>(*library, DT_SYMTAB);
  const auto* names = DynamicTable<char>(*library, DT_STRTAB);
  // Calls go through the first table, or through the second if Node was built with -fno-plt.
  for (const auto& [table, size] : {std::pair{DT_JMPREL, DT_PLTRELSZ}, std::pair{DT_RELA, DT_RELASZ}}) {
    const auto* entries = DynamicTable<Elf64_Rela>(*library, table);
    const size_t count = DynamicValue(*library, size) / sizeof *entries;
    for (size_t index = 0; index < count && !(redirection.done && table == DT_RELA); index++) {
      const size_t symbol = ELF64_R_SYM(entries[index].r_info);
      if (symbol == 0 || strcmp(names + symbols[symbol].st_name, redirection.name) != 0) continue;
      redirection.done = Overwrite(*library, library->dlpi_addr + entries[index].r_offset, redirection.replacement);
    }
  }
  return 1;
}

bool Redirect(const char* name, void* replacement, const char* landmark) {
  Redirection redirection = {name, replacement, reinterpret_cast<uintptr_t>(dlsym(RTLD_DEFAULT, landmark)), false};
  if (sizeof(void*) == sizeof(Elf64_Addr) && redirection.landmark != 0) dl_iterate_phdr(RedirectIn, &redirection);
  return redirection.done;
}

}  // namespace

uintptr_t DynamicValue(const dl_phdr_info& library, int64_t tag) {
  const Elf64_Phdr* segment = FindSegment(library, PT_DYNAMIC);
  if (segment == nullptr) return 0;
  for (auto* entry = reinterpret_cast<Elf64_Dyn*>(library.dlpi_addr + segment->p_vaddr); entry->d_tag != DT_NULL; entry++)
    if (entry->d_tag == tag) return entry->d_un.d_val;
  return 0;
}

// Distributions build Node and libuv as libraries of their own.
bool RedirectNodeCalls(const char* name, void* replacement) { return Redirect(name, replacement, "napi_get_version"); }
bool RedirectLibuvCalls(const char* name, void* replacement) { return Redirect(name, replacement, "uv_queue_work"); }
