// Assertions. They are always on, so none stands in an innermost loop.
#pragma once

namespace turbo {

// The solver has caught a fault of its own. The run then ends with an error, and claims nothing.
struct Fault {
  const char* what;
};

inline void ensure(bool holds, const char* fault) {
  if (!holds) throw Fault{fault};
}

}  // namespace turbo
