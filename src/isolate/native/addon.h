// The addon makes system calls; policy lives in TypeScript. It includes no V8 header, so that one
// binary loads in every Node major.
#pragma once
#include <uv.h>

#include <vector>

// platform.cc: Node's and V8's side of a fork.
const char* MissingNodeSymbol();
void PreparePlatformForFork();
void AdoptPlatformInChild();
bool StartWorkerPool();
int ReplacementPoolThreads();

// memory.cc
void ShareHeapWithChildren();

// large-pages.cc
void MoveCodeToHugePages();

// descriptors.cc
struct Handle {
  const char* type;
  int id;  // a descriptor, or a child's pid
  bool listening;
};
std::vector<Handle> ListHandles(uv_loop_t* loop);
void DisownHandles(uv_loop_t* loop, bool stop_polling);
bool ForkLoop(uv_loop_t* loop);
std::vector<int> ListSeekableFiles();
void ReopenFile(int fd);
