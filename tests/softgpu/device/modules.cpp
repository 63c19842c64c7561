// The CUDA driver API, continued: modules and launches.
//
// A module must be what the real compiler made, and hold the kernel that is asked for. What runs
// is the same source, from the library that SOFTGPU_KERNELS names.
#include <dlfcn.h>
#include <elf.h>

#include <algorithm>
#include <cstdio>
#include <cstring>
#include <list>
#include <string_view>

#include "card.h"

using namespace softgpu;

struct CUfunc_st {
  const Kernel* kernel;
  CUcontext context;
  int shared_limit = kSharedBytesWithoutOptIn;
};

struct CUmod_st {
  std::string image;
  std::list<CUfunc_st> functions;
};

namespace {

constexpr int kWatchdogMilliseconds = 2000;
constexpr unsigned kSlowness = 64, kSlowShuffle = 20'000;

bool is_slow(const char* what) {
  const char* names = std::getenv("SOFTGPU_SLOW");
  return names && std::strstr(names, what);
}

// Empty unless it is a cubin or PTX.
std::string_view whole_image(const char* image) {
  if (std::strncmp(image, ELFMAG, SELFMAG) == 0) {
    Elf64_Ehdr header;
    std::memcpy(&header, image, sizeof header);
    return {image, header.e_shoff};
  }
  return std::strstr(image, "\n.target sm_") ? image : "";
}

CUresult load(CUmodule* module, const void* image) {
  const std::string_view whole = whole_image(static_cast<const char*>(image));
  if (whole.empty()) return CUDA_ERROR_INVALID_IMAGE;
  return answer(module, new CUmod_st{std::string(whole), {}});
}

// By default a multiprocessor is small: one full block fills it.
unsigned blocks_per_processor(unsigned threads, size_t shared_bytes) {
  return std::min<size_t>({size_t(setting("SOFTGPU_BLOCKS", 16)),
                           size_t(setting("SOFTGPU_THREADS", 256)) / threads,
                           shared_bytes_of_card() / std::max<size_t>(shared_bytes, 1)});
}

const Kernel* find_kernel(const char* name) {
  const char* path = std::getenv("SOFTGPU_KERNELS");
  void* const library = dlopen(path ? path : "kernels-fast.so", RTLD_NOW);
  if (!library) return std::fprintf(stderr, "software device: %s\n", dlerror()), nullptr;
  auto* kernel = static_cast<const Kernel*>(dlsym(library, "softgpu_kernels"));
  while (kernel->name && std::strcmp(kernel->name, name) != 0) ++kernel;
  return kernel->name ? kernel : nullptr;
}

}  // namespace

CUresult cuModuleLoadDataEx(CUmodule* module, const void* image, unsigned count,
                            CUjit_option* options, void** values) {
  for (unsigned i = 0; i < count; ++i) {
    if (options[i] == CU_JIT_INFO_LOG_BUFFER_SIZE_BYTES ||
        options[i] == CU_JIT_ERROR_LOG_BUFFER_SIZE_BYTES) {
      values[i] = nullptr;
    }
  }
  DRIVER_CALL(kContext);
  return load(module, image);
}

CUresult cuModuleLoadData(CUmodule* module, const void* image) {
  DRIVER_CALL(kContext);
  return load(module, image);
}

CUresult cuModuleUnload(CUmodule module) {
  DRIVER_CALL(kIdleCard);
  delete module;
  return CUDA_SUCCESS;
}

CUresult cuModuleGetFunction(CUfunction* function, CUmodule module, const char* name) {
  DRIVER_CALL(kContext);
  const Kernel* kernel = find_kernel(name);
  if (!kernel || module->image.find(name) == std::string::npos) return CUDA_ERROR_NOT_FOUND;
  return answer(function, &module->functions.emplace_back(CUfunc_st{kernel, call.card}));
}

CUresult cuOccupancyMaxActiveBlocksPerMultiprocessor(int* blocks, CUfunction function, int threads,
                                                     size_t shared_bytes) {
  DRIVER_CALL(kContext);
  if (threads <= 0) return CUDA_ERROR_INVALID_VALUE;
  const bool launches = unsigned(threads) <= function->kernel->max_threads &&
                        shared_bytes <= size_t(function->shared_limit);
  return answer(blocks, launches ? blocks_per_processor(threads, shared_bytes) : 0);
}

CUresult cuFuncSetAttribute(CUfunction function, CUfunction_attribute attribute, int value) {
  DRIVER_CALL(kContext);
  if (attribute != CU_FUNC_ATTRIBUTE_MAX_DYNAMIC_SHARED_SIZE_BYTES) return CUDA_ERROR_NOT_SUPPORTED;
  if (value < 0 || value > shared_bytes_of_card()) return CUDA_ERROR_INVALID_VALUE;
  return answer(&function->shared_limit, value);
}

CUresult cuFuncSetBlockShape(CUfunction, int, int, int) {
  DRIVER_CALL(kContext);
  return CUDA_SUCCESS;
}

CUresult cuLaunchKernel(CUfunction function, unsigned blocks, unsigned grid_y, unsigned grid_z,
                        unsigned threads, unsigned block_y, unsigned block_z, unsigned shared_bytes,
                        CUstream, void** parameters, void** extra) {
  DRIVER_CALL(kContext);
  const Kernel& kernel = *function->kernel;
  if (function->context != call.card) return CUDA_ERROR_INVALID_HANDLE;
  if (parameters || grid_y * grid_z * block_y * block_z != 1 || threads % 32 || blocks > 0xffff) {
    return CUDA_ERROR_NOT_SUPPORTED;
  }
  if (!blocks || !threads || threads > kMaxThreads || int(shared_bytes) > function->shared_limit ||
      extra[0] != CU_LAUNCH_PARAM_BUFFER_POINTER || extra[2] != CU_LAUNCH_PARAM_BUFFER_SIZE ||
      *static_cast<size_t*>(extra[3]) != kernel.argument_bytes) {
    return CUDA_ERROR_INVALID_VALUE;
  }
  if (threads > kernel.max_threads) return CUDA_ERROR_LAUNCH_OUT_OF_RESOURCES;

  std::vector<long long> argument(kernel.argument_bytes / sizeof(long long));
  std::memcpy(argument.data(), extra[1], kernel.argument_bytes);
  const unsigned per_processor = blocks_per_processor(threads, shared_bytes);
  const Schedule schedule(setting("SOFTGPU_SEED", 0), calls_of("cuLaunchKernel"));
  const bool slow =
      is_slow(threads > 64 ? "wide" : "narrow") || is_slow(std::strrchr(kernel.name, '_') + 1);
  call.card->pending.push_back({&kernel, argument, blocks, threads, shared_bytes,
                                processors() * per_processor,
                                uint64_t(kilohertz()) * kWatchdogMilliseconds, slow ? kSlowness : 1,
                                is_slow("shuffle") ? kSlowShuffle : 0, schedule});
  return CUDA_SUCCESS;
}
