// The CPU engine's C interface. Running out of memory gives a null or false result.
#include <new>

#include "depth_first.h"
#include "export.h"
#include "learner.h"

namespace turbo {

TURBO_EXPORT Team* turbo_team_new(const Problem* problem) try {
  return new Team(problem->node_limit);
} catch (const std::bad_alloc&) {
  return nullptr;
}

// The problem and the team must outlive the worker.
TURBO_EXPORT Worker* turbo_worker_new(const Problem* problem, Team* team) try {
  if (problem->bits == 32) return new DepthFirst<i32>(*problem, *team);
  return new DepthFirst<i64>(*problem, *team);
} catch (const std::bad_alloc&) {
  return nullptr;
}

// Every bound of the problem must be finite.
TURBO_EXPORT Worker* turbo_learner_new(const Problem* problem, Team* team) try {
  if (problem->bits == 32) return new Learner<i32>(*problem, *team);
  return new Learner<i64>(*problem, *team);
} catch (const std::bad_alloc&) {
  return nullptr;
}

TURBO_EXPORT bool turbo_worker_begin(Worker* worker, const Attempt* attempt) try {
  return worker->begin(*attempt), true;
} catch (const std::bad_alloc&) {
  return false;
}

TURBO_EXPORT bool turbo_worker_run(Worker* worker, i32 milliseconds, i64* solutions, i32 capacity,
                                   Report* report) try {
  worker->run(std::chrono::milliseconds(milliseconds), solutions, capacity);
  *report = worker->report();
  return true;
} catch (const std::bad_alloc&) {
  *report = worker->report();
  return false;
} catch (const std::logic_error&) {
  report->solutions = 0;
  report->outcome = kUnsound;
  return true;
}

TURBO_EXPORT void turbo_worker_delete(Worker* worker) { delete worker; }
TURBO_EXPORT void turbo_team_delete(Team* team) { delete team; }

}  // namespace turbo
