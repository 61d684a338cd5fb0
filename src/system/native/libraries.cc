// Tells the shared libraries that are Node's own from those that the user's code has brought: addons, and what they need.
#include <link.h>

#include <cstring>

#include "addon.h"

namespace {

size_t libraries_at_start = 0;

bool HasPart(const char* path, const char* part) { return strstr(path, part) != nullptr; }

// libc's plug-ins are loaded on first use.
bool IsForeign(const char* path, size_t position) {
  if (position < libraries_at_start) return HasPart(path, ".node") && strcmp(path, OwnPath()) != 0;
  return !HasPart(path, "/libnss_") && !HasPart(path, "/libresolv.");
}

template <class Visit>
void EachLibrary(Visit visit) {
  const auto call = [](dl_phdr_info* library, size_t, void* visit) {
    (*static_cast<Visit*>(visit))(*library);
    return 0;
  };
  dl_iterate_phdr(call, &visit);
}

template <class Visit>
void EachForeignLibrary(Visit visit) {
  size_t position = 0;
  EachLibrary([&](const dl_phdr_info& library) {
    if (IsForeign(library.dlpi_name, position++)) visit(library);
  });
}

__attribute__((constructor)) void CountLibraries() {
  EachLibrary([](const dl_phdr_info&) { libraries_at_start++; });
}

}  // namespace

bool HoldsForeignCode() {
  bool found = false;
  EachForeignLibrary([&](const dl_phdr_info&) { found = true; });
  return found;
}

bool IsForeignCode(uintptr_t address) {
  bool found = false;
  EachForeignLibrary([&](const dl_phdr_info& library) {
    for (int index = 0; index < library.dlpi_phnum; index++) {
      const auto& segment = library.dlpi_phdr[index];
      found |= segment.p_type == PT_LOAD && address - (library.dlpi_addr + segment.p_vaddr) < segment.p_memsz;
    }
  });
  return found;
}

// As the loader does at exit. A library's destructors also run the exit handlers that it has added, and write gcov's counts.
void RunForeignDestructors() {
  using Destructor = void (*)();
  std::vector<Destructor> destructors;
  EachForeignLibrary([&](const dl_phdr_info& library) {
    const auto* list = reinterpret_cast<Destructor*>(library.dlpi_addr + DynamicValue(library, DT_FINI_ARRAY));
    for (size_t count = DynamicValue(library, DT_FINI_ARRAYSZ) / sizeof *list; count > 0; count--)
      destructors.push_back(list[count - 1]);
  });
  for (Destructor destructor : destructors) destructor();
}
