// The B-form toolbox against the Bernstein polynomials' definition and against itself.
#include "engine/bezier/triangle.h"
#include "tests/support/check.h"

static const int degrees[] = {1, 2, 3, 5, 12, SPL_MAX_DEGREE};
static const double corners[3][2] = {{0.3, -0.2}, {1.9, 0.4}, {0.7, 1.5}};

static void random_net(int degree, uint64_t *seed, double *net) {
    for (size_t i = 0; i < spl_net_size(degree); i++) {
        net[i] = 2 * random_unit(seed) - 1;
    }
}

static void random_point(uint64_t *seed, double at[3]) {
    at[0] = random_unit(seed);
    at[1] = (1 - at[0]) * random_unit(seed);
    at[2] = 1 - at[0] - at[1];
}

static double by_definition(int degree, const double *net, const double at[3]) {
    double sum = 0;
    for (int i = degree; i >= 0; i--) {
        for (int j = degree - i; j >= 0; j--) {
            int k = degree - i - j;
            double ways = tgamma(degree + 1) / (tgamma(i + 1) * tgamma(j + 1) * tgamma(k + 1));
            sum += *net++ * ways * pow(at[0], i) * pow(at[1], j) * pow(at[2], k);
        }
    }
    return sum;
}

static void values_follow_the_definition(void **state) {
    (void)state;
    uint64_t seed = 1;
    double net[SPL_MAX_NET_SIZE], at[3];
    for (size_t trial = 0; trial < 10 * COUNT_OF(degrees); trial++) {
        int degree = degrees[trial % COUNT_OF(degrees)];
        random_net(degree, &seed, net);
        random_point(&seed, at);
        assert_near(spl_net_value(degree, net, at), by_definition(degree, net, at), 1e-13);
        assert_near(spl_net_sum(degree, net, at), by_definition(degree, net, at), 1e-13);
        assert_near(spl_net_value(degree, net, (double[]){0, 0, 1}), net[spl_net_size(degree) - 1],
                    0);
    }
}

// The blossom of x^2 y at a, b, c is (ax bx cy + ax by cx + ay bx cx) / 3.
static void derivatives_of_a_monomial(void **state) {
    (void)state;
    double net[10], results[6];
    for (int j = 0; j <= 3; j++) {
        for (int k = 0; j + k <= 3; k++) {
            const double *a = corners[j > 0 ? 1 : k > 0 ? 2 : 0];
            const double *b = corners[j > 1 ? 1 : j + k > 1 ? 2 : 0];
            const double *c = corners[j > 2 ? 1 : j + k > 2 ? 2 : 0];
            net[spl_net_index(j, k)] =
                (a[0] * b[0] * c[1] + a[0] * b[1] * c[0] + a[1] * b[0] * c[0]) / 3;
        }
    }
    spl_net_derivatives(3, net, corners, (double[]){0.5, 0.2, 0.3}, results);
    double x = 0.74, y = 0.43, expected[6] = {x * x * y, 2 * x * y, x * x, 2 * y, 2 * x, 0};
    for (size_t i = 0; i < 6; i++) {
        assert_near(results[i], expected[i], 1e-14);
    }
}

static void elevation_keeps_the_polynomial(void **state) {
    (void)state;
    uint64_t seed = 2;
    double net[SPL_MAX_NET_SIZE], raised[SPL_MAX_NET_SIZE], at[3];
    for (size_t from = 0; from < COUNT_OF(degrees); from++) {
        for (size_t to = from; to < COUNT_OF(degrees); to++) {
            random_net(degrees[from], &seed, net);
            random_point(&seed, at);
            spl_net_elevate(degrees[from], net, degrees[to], raised);
            assert_near(by_definition(degrees[to], raised, at),
                        by_definition(degrees[from], net, at), 1e-13);
            spl_net_elevate(degrees[from], net, degrees[to], net);
            assert_memory_equal(net, raised, spl_net_size(degrees[to]) * sizeof *net);
        }
    }
    spl_net_elevate(1, (double[]){0.1, 0.1, 0.1}, SPL_MAX_DEGREE, raised);
    for (size_t i = 0; i < SPL_MAX_NET_SIZE; i++) {
        assert_near(raised[i], 0.1, 0);
    }
}

static void assert_same_on_part(int degree, const double *net, const double *part,
                                const double *const part_corners[3], uint64_t *seed) {
    double local[3], at[3];
    random_point(seed, local);
    for (size_t i = 0; i < 3; i++) {
        at[i] = local[0] * part_corners[0][i] + local[1] * part_corners[1][i] +
                local[2] * part_corners[2][i];
    }
    assert_near(by_definition(degree, part, local), by_definition(degree, net, at), 1e-13);
}

static void subdivision_keeps_the_polynomial(void **state) {
    (void)state;
    static const double unit[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, middle[3] = {0, 0.5, 0.5};
    uint64_t seed = 3;
    double net[SPL_MAX_NET_SIZE], parts[3 * SPL_MAX_NET_SIZE], at[3];
    for (size_t trial = 0; trial < 3 * COUNT_OF(degrees); trial++) {
        int degree = degrees[trial % COUNT_OF(degrees)];
        size_t size = spl_net_size(degree);
        random_net(degree, &seed, net);
        random_point(&seed, at);
        spl_net_subdivide(degree, net, at, parts);
        for (size_t r = 0; r < 3; r++) {
            assert_same_on_part(degree, net, parts + r * size,
                                (const double *[]){unit[r], unit[(r + 1) % 3], at}, &seed);
        }
        spl_net_bisect(degree, net, parts, parts + size);
        assert_same_on_part(degree, net, parts, (const double *[]){middle, unit[0], unit[1]},
                            &seed);
        assert_same_on_part(degree, net, parts + size, (const double *[]){middle, unit[2], unit[0]},
                            &seed);
    }
}

static void a_join_is_exactly_as_smooth_as_asked(void **state) {
    (void)state;
    static const double apex[3] = {0.9, 0.8, -0.7};
    static const int order_of_output[6] = {0, 1, 1, 2, 2, 2};
    double beyond[3][2] = {{corners[1][0], corners[1][1]}, {corners[0][0], corners[0][1]}};
    for (size_t i = 0; i < 6; i++) {
        beyond[2][i % 2] += apex[i / 2] * corners[i / 2][i % 2];
    }
    uint64_t seed = 4;
    for (int order = 0; order <= 2; order++) {
        double net[21], neighbour[21], here[6], there[6];
        random_net(5, &seed, net);
        random_net(5, &seed, neighbour);
        spl_net_join(5, net, apex, order, neighbour);
        spl_net_derivatives(5, net, corners, (double[]){0.3, 0.7, 0}, here);
        spl_net_derivatives(5, neighbour, (const double(*)[2])beyond, (double[]){0.7, 0.3, 0},
                            there);
        for (size_t i = 0; i < 6; i++) {
            assert_int_equal(fabs(here[i] - there[i]) < 1e-12, order_of_output[i] <= order);
        }
        assert_true(spl_net_join_defect(5, net, apex, order + 1, neighbour) > 0.1);
        neighbour[spl_net_index(1, order)] += 0.25;
        assert_near(spl_net_join_defect(5, net, apex, order, neighbour), 0.25, 1e-14);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(values_follow_the_definition),
        cmocka_unit_test(derivatives_of_a_monomial),
        cmocka_unit_test(elevation_keeps_the_polynomial),
        cmocka_unit_test(subdivision_keeps_the_polynomial),
        cmocka_unit_test(a_join_is_exactly_as_smooth_as_asked),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
