// An addon that notes in native.log each step of its teardown that is run. `crashIn(step)` makes that step crash.
#include <node_api.h>

#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <cstring>

namespace {

char fatal_step[32];

void Note(const char* step) {
  FILE* log = fopen("native.log", "a");
  fprintf(log, "%s\n", step);
  fclose(log);
  if (strcmp(step, fatal_step) != 0) return;
  fprintf(stderr, "crashing in %s\n", step);
  signal(SIGSEGV, SIG_DFL);
  raise(SIGSEGV);
}

__attribute__((destructor)) void Unload() { Note("destructor"); }

napi_value CrashIn(napi_env env, napi_callback_info info) {
  size_t count = 1;
  napi_value step;
  napi_get_cb_info(env, info, &count, &step, nullptr, nullptr);
  napi_get_value_string_utf8(env, step, fatal_step, sizeof fatal_step, nullptr);
  return nullptr;
}

napi_value Exit(napi_env, napi_callback_info) { exit(5); }

napi_value PrintAtExit(napi_env, napi_callback_info) {
  atexit([] { printf("printed by an exit handler\n"); });
  return nullptr;
}

napi_value Leak(napi_env, napi_callback_info) {
  for (int count = 0; count < 10; count++) *static_cast<volatile char*>(malloc(1234)) = 1;
  return nullptr;
}

}  // namespace

NAPI_MODULE_INIT() {
  atexit([] { Note("exit handler"); });
  napi_add_env_cleanup_hook(env, [](void*) { Note("clean-up hook"); }, env);
  napi_set_instance_data(env, fatal_step, [](napi_env, void*, void*) { Note("finalizer"); }, nullptr);
  const napi_property_descriptor functions[] = {{"crashIn", nullptr, CrashIn},
                                                {"exit", nullptr, Exit},
                                                {"printAtExit", nullptr, PrintAtExit},
                                                {"leak", nullptr, Leak}};
  napi_define_properties(env, exports, 4, functions);
  return exports;
}
