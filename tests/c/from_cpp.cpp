// The header in C++, with handles in smart pointers.
#include <backray.h>

#include <cmath>
#include <iostream>
#include <memory>
#include <stdexcept>
#include <vector>

static void check(backray_status status) {
    if (status != BACKRAY_OK) throw std::runtime_error(backray_last_error());
}

int main() {
    const std::vector<double> matrix{2, 1, 1, 3}, b{4, 7};
    const std::size_t iterations = 10;
    backray_operator *made = nullptr;
    check(backray_operator_dense(2, 2, matrix.data(), matrix.size(), BACKRAY_BORROW, &made));
    const std::unique_ptr<backray_operator, decltype(&backray_operator_free)> a(made, backray_operator_free);

    backray_result *solved = nullptr;
    check(backray_solve("cgls", a.get(), b.data(), b.size(), &iterations, 1, nullptr, 0, nullptr, &solved));
    const std::unique_ptr<backray_result, decltype(&backray_result_free)> result(solved, backray_result_free);
    std::vector<double> x(2);
    check(backray_result_numbers(result.get(), "x", x.data(), x.size()));
    std::cout << "x = " << x[0] << ", " << x[1] << '\n';
    return std::hypot(x[0] - 1, x[1] - 2) < 1e-12 ? 0 : 1;
}
