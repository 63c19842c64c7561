// Marks the functions that kernels/__init__.py calls through ctypes.
#pragma once

#ifdef _WIN32
#define TURBO_EXPORT extern "C" __declspec(dllexport)
#else
#define TURBO_EXPORT extern "C" __attribute__((visibility("default")))
#endif
