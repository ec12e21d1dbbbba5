/// A reference to something callable, for a parameter that is called but not kept. It allocates nothing, and each
/// lambda costs the compiler one small function, where std::function costs it a family of classes.
#pragma once

#include <concepts>
#include <type_traits>
#include <utility>

namespace spatialfit::detail {

template <class Signature>
class FunctionRef;

/// It does not own the callable, so a variable of this type must not be initialised from a temporary lambda. A plain
/// function is passed by its address.
template <class Result, class... Arguments>
class FunctionRef<Result(Arguments...)> {
 public:
  template <std::invocable<Arguments...> Callable>
  requires(!std::same_as<std::remove_cvref_t<Callable>, FunctionRef>)
      FunctionRef(Callable&& callable)  // NOLINT(bugprone-forwarding-reference-overload): it is constrained
      : callable_{&callable}, call_{&call<std::remove_reference_t<Callable>>} {}

  Result operator()(Arguments... arguments) const { return call_(callable_, std::forward<Arguments>(arguments)...); }

 private:
  template <class Callable>
  static Result call(const void* callable, Arguments... arguments) {
    Callable& target = *static_cast<Callable*>(const_cast<void*>(callable));
    return static_cast<Result>(target(std::forward<Arguments>(arguments)...));
  }

  const void* callable_;
  Result (*call_)(const void*, Arguments...);
};

}  // namespace spatialfit::detail
