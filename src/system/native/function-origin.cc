// Finds the file that defines a function, which JavaScript cannot ask. A napi_value is a v8::Local, so V8's own
// methods can be called on it.
#include <dlfcn.h>

#include "addon.h"

namespace {

// Wider than a v8::ScriptOrigin, which starts with the script's name, or up to Node 22 with the isolate and then that.
struct ScriptOrigin {
  void* words[16];
};

const auto origin_of =
    reinterpret_cast<ScriptOrigin (*)(napi_value)>(dlsym(RTLD_DEFAULT, "_ZNK2v88Function15GetScriptOriginEv"));
const auto target_of =
    reinterpret_cast<napi_value (*)(napi_value)>(dlsym(RTLD_DEFAULT, "_ZNK2v88Function16GetBoundFunctionEv"));

bool IsFunction(napi_env env, napi_value value) {
  napi_valuetype type;
  return napi_typeof(env, value, &type) == napi_ok && type == napi_function;
}

}  // namespace

napi_value FileOfFunction(napi_env env, napi_value function) {
  if (origin_of == nullptr || target_of == nullptr || !IsFunction(env, function)) return nullptr;
  while (IsFunction(env, target_of(function))) function = target_of(function);
  const ScriptOrigin origin = origin_of(function);
  return static_cast<napi_value>(origin.words[origin.words[0] == current_isolate() ? 1 : 0]);
}
