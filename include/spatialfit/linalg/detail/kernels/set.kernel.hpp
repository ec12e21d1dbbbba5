// All the kernels of one instruction set, and their table. The including namespace defines `lanes`, `registers` and
// what pack.kernel.hpp does. prelude.hpp gives the rules for these files.

// Each file may use those before it.
// clang-format off
#include <spatialfit/linalg/detail/kernels/arithmetic.kernel.hpp>
#include <spatialfit/linalg/detail/kernels/vectors.kernel.hpp>
#include <spatialfit/linalg/detail/kernels/correlation.kernel.hpp>
#include <spatialfit/linalg/detail/kernels/product.kernel.hpp>
#include <spatialfit/linalg/detail/kernels/triangular.kernel.hpp>
#include <spatialfit/linalg/detail/kernels/fronts.kernel.hpp>
#include <spatialfit/linalg/detail/kernels/lockstep.kernel.hpp>
#include <spatialfit/linalg/detail/kernels/sweeps.kernel.hpp>
#include <spatialfit/linalg/detail/kernels/lanes.kernel.hpp>
// clang-format on

inline constexpr Kernels table{
    .lanes = lanes,
    .dot = dot,
    .sum = sum_of_entries,
    .largest_abs = largest_abs,
    .axpy = axpy,
    .affine = affine,
    .combine = combine,
    .times = times,
    .over = over,
    .sqrt = square_roots,
    .exp = exponentials,
    .log = logarithms,
    .ranks = ranks,
    .distances = distances,
    .rayleigh_quotients = rayleigh_quotients,
    .matches = matches,
    .composite_terms = composite_terms,
    .closed_form = closed_form,
    .tabulated = tabulated,
    .add_columns = add_columns,
    .dot_columns = dot_columns,
    .packed_product = packed_product,
    .substitute = substitute,
    .small_cholesky = small_cholesky,
    .front_product = front_product,
    .front_divide = front_divide<front_columns>,
    .front_cholesky = front_cholesky<front_columns>,
    .front_eliminate = front_eliminate,
    .extend_add = extend_add,
    .lockstep = lockstep,
    .sweep = sweep_rows,
    .lanes_differences = lanes_differences,
    .lanes_group_products = lanes_group_products,
    .lanes_factorise = lanes_factorise,
    .lanes_solve_forward = lanes_solve_forward,
    .lanes_solve_backward = lanes_solve_backward,
    .lanes_multiply = lanes_multiply,
    .lanes_dot = lanes_dot,
};
