// Files that were built with different flags give right answers in one program, under every cap.
#include <initializer_list>
#include <iostream>

double plain_error(int cap);
double wide_error(int cap);
double scalar_error(int cap);

int main() {
  for (const int cap : {0, 1, 2}) {
    for (const auto total_error : {plain_error, wide_error, scalar_error}) {
      if (const double error = total_error(cap); !(error < 1e-11)) {
        std::cerr << "under cap " << cap << " the error is " << error << '\n';
        return 1;
      }
    }
  }
}
