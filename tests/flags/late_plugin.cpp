// A host that starts a team and forks, and only then loads loop.cpp as a plug-in. It prints what the child and then
// the parent report.
#include <atomic>
#include <cstdio>

#include <dlfcn.h>
#include <sys/wait.h>
#include <unistd.h>

static int run_plugin(const char* path) {
  return reinterpret_cast<int (*)()>(dlsym(dlopen(path, RTLD_NOW), "first_loop"))();
}

int main(int argc, char** argv) {
  std::atomic<int> team = 0;
#pragma omp parallel
  ++team;
  if (argc != 2 || team != 2) return 2;
  if (fork() == 0) {
    alarm(60);  // This ends a child that waits for its parent's threads.
    _exit(run_plugin(argv[1]));
  }
  int status = 0;
  wait(&status);
  std::printf("%d %d\n", WEXITSTATUS(status), run_plugin(argv[1]));
}
