# The software device: a stand-in libcuda.so.1, and the real PyCUDA built against it.

SOFTGPU := build/softgpu
CUDA_INCLUDE := $(SOFTGPU)/wheels/nvidia/cu13/include
SOFTGPU_SOURCES := $(wildcard tests/softgpu/*.cpp)
PYCUDA := pycuda-2026.1

softgpu: install $(SOFTGPU)/libcuda.so.1 .venv/pycuda.stamp

$(CUDA_INCLUDE)/cuda.h: | $(BIN)/pip
	$(BIN)/pip install --quiet --no-deps --upgrade --target $(SOFTGPU)/wheels \
	    'nvidia-cuda-runtime==13.0.*' 'nvidia-cuda-profiler-api==13.0.*'

# PyCUDA links to much of the driver API. What driver.cpp leaves out answers "not supported".
$(SOFTGPU)/unsupported.cpp: $(CUDA_INCLUDE)/cuda.h
	$(CXX) -E -x c++ $(CUDA_INCLUDE)/cudaProfiler.h -I$(CUDA_INCLUDE) \
	    | grep -oE '\bcu[A-Z][A-Za-z0-9_]* *\(' | sort -u \
	    | sed 's/.*/extern "C" __attribute__((weak)) int &) { return 801; }/' > $@

# Fibres switch stacks with longjmp, which the fortified version refuses.
$(SOFTGPU)/libcuda.so.1: $(SOFTGPU)/unsupported.cpp $(SOFTGPU_SOURCES) $(wildcard tests/softgpu/*.h) $(KERNELS)
	$(CXX) -std=c++17 -O2 -g $(WARNINGS) -U_FORTIFY_SOURCE -fPIC -fno-semantic-interposition \
	    -shared -pthread -isystem $(CUDA_INCLUDE) -Iturbo_py/kernels -Wl,-soname,libcuda.so.1 \
	    $(SOFTGPU_SOURCES) $< -o $@
	ln -sf libcuda.so.1 $(SOFTGPU)/libcuda.so

.venv/pycuda.stamp: | $(SOFTGPU)/libcuda.so.1
	$(BIN)/pip download --quiet --no-deps --dest $(SOFTGPU) $(subst -,==,$(PYCUDA))
	tar -xzf $(SOFTGPU)/$(PYCUDA).tar.gz -C $(SOFTGPU)
	printf '%s\n' 'CUDA_ROOT = ".."' 'CUDA_ENABLE_CURAND = False' \
	    'CUDA_INC_DIR = ["$(CURDIR)/$(CUDA_INCLUDE)"]' 'CUDADRV_LIB_DIR = ["$(CURDIR)/$(SOFTGPU)"]' \
	    'CXXFLAGS = ["-O0", "-g0", "-w"]' > $(SOFTGPU)/$(PYCUDA)/siteconf.py
	$(BIN)/pip install --quiet ./$(SOFTGPU)/$(PYCUDA) 'cuda-bindings>=13,<14' 'nvidia-cuda-nvrtc>=13,<14'
	touch $@
