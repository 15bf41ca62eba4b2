#include "tests/support/check.h"

#include <float.h>

#include "engine/mesh/filters.h"
#include "engine/mesh/predicates.h"

__extension__ typedef __int128 int128;

static int sign_of(double value) {
    return (value > 0) - (value < 0);
}

static int128 integer_orient(const int64_t *a, const int64_t *b, const int64_t *c) {
    return (int128)(b[0] - a[0]) * (c[1] - a[1]) - (int128)(b[1] - a[1]) * (c[0] - a[0]);
}

// Expanded along the column of lifts, without translating. Holds 30-bit coordinates.
static int integer_incircle(int64_t p[4][2]) {
    int128 sum = 0;
    for (int i = 0; i < 4; i++) {
        int128 minor = integer_orient(p[(i + 1) % 4], p[(i + 2) % 4], p[(i + 3) % 4]);
        sum += (i % 2 ? -minor : minor) * (p[i][0] * p[i][0] + p[i][1] * p[i][1]);
    }
    return (sum > 0) - (sum < 0);
}

static int64_t random_integer(uint64_t *seed, int bits) {
    return (int64_t)ldexp(2 * random_unit(seed) - 1, bits);
}

// Powers of two change no sign. They reach from subnormal products to the largest coordinates.
static const int SCALES[] = {0, -30, -200, -290, -550, -1074, 140};

static void scale_points(int64_t from[][2], int count, int exponent, double to[][2]) {
    for (int i = 0; i < count; i++) {
        to[i][0] = ldexp((double)from[i][0], exponent);
        to[i][1] = ldexp((double)from[i][1], exponent);
    }
}

static void orient_matches_integers_on_nearly_collinear_points(void **state) {
    (void)state;
    uint64_t seed = 1;
    int zeros = 0, plain_errors = 0;
    for (int round = 0; round < 30000; round++) {
        // Consecutive solutions of a continued fraction span a parallelogram of area 1.
        int64_t u[2] = {1, 0}, v[2] = {0, 1}, p[3][2];
        while (v[1] < (int64_t)1 << (10 + round % 36)) {
            int64_t term = 1 + llabs(random_integer(&seed, 3));
            for (int axis = 0; axis < 2; axis++) {
                int64_t next = u[axis] + term * v[axis];
                u[axis] = v[axis];
                v[axis] = next;
            }
        }
        for (int axis = 0; axis < 2; axis++) {
            p[0][axis] = random_integer(&seed, 51);
            p[1][axis] = p[0][axis] + v[axis];
            p[2][axis] = p[0][axis] + 3 * v[axis] + round % 5 / 2 * u[axis];
        }
        int expected = sign_of((double)integer_orient(p[0], p[1], p[2]));
        double q[3][2], estimate;
        scale_points(p, 3, SCALES[round % 7], q);
        assert_int_equal(sign_of(spl_orient(q[0], q[1], q[2])), expected);
        assert_int_equal(sign_of(spl_orient(q[2], q[1], q[0])), -expected);
        spl_orient_estimate(q[0], q[1], q[2], &estimate);
        zeros += expected == 0;
        plain_errors += sign_of(estimate) != expected;
    }
    assert_true(zeros > 1000 && plain_errors > 1000);
}

// The products of two Gaussian integers and of their conjugates all have the same length.
static void points_on_a_circle(uint64_t *seed, int64_t p[4][2]) {
    int64_t a = random_integer(seed, 13), b = random_integer(seed, 13);
    int64_t c = random_integer(seed, 13), d = random_integer(seed, 13);
    int64_t x = random_integer(seed, 27), y = random_integer(seed, 27);
    for (int i = 0; i < 4; i++) {
        int64_t s = i & 1 ? -b : b, t = i & 2 ? -d : d;
        p[i][0] = x + (i == 3 ? a * t + s * c : a * c - s * t);
        p[i][1] = y + (i == 3 ? a * c - s * t : a * t + s * c);
    }
}

static void incircle_matches_integers_on_nearly_cocircular_points(void **state) {
    (void)state;
    uint64_t seed = 2;
    int signs[3] = {0};
    for (int round = 0; round < 30000; round++) {
        int64_t p[4][2];
        points_on_a_circle(&seed, p);
        p[round % 4][1] += round % 3 - 1;
        int expected = integer_incircle(p);
        double q[4][2];
        scale_points(p, 4, SCALES[round % 7], q);
        assert_int_equal(sign_of(spl_incircle(q[0], q[1], q[2], q[3])), expected);
        assert_int_equal(spl_incircle_exact(q[0], q[1], q[2], q[3]), expected);
        signs[expected + 1]++;
    }
    assert_true(signs[0] > 5000 && signs[1] > 5000 && signs[2] > 5000);
}

static void the_least_double_decides_beside_the_greatest(void **state) {
    (void)state;
    const double least = DBL_TRUE_MIN, origin[2] = {0, -0.0};
    const double far[2] = {DBL_MAX, DBL_MAX}, back[2] = {-DBL_MAX, -DBL_MAX};
    assert_true(spl_orient(back, far, (double[]){0, least}) > 0);
    assert_true(spl_orient(back, far, (double[]){least, 0}) < 0);
    assert_true(spl_orient(back, far, (double[]){least, least}) == 0);

    // The circle touches the y axis at the origin.
    const double a[2] = {1e59, -1e59}, b[2] = {2e59, 0}, c[2] = {1e59, 1e59};
    assert_true(spl_incircle(a, b, c, origin) == 0);
    assert_true(spl_incircle(a, b, c, (double[]){least, 0}) > 0);
    assert_true(spl_incircle(a, b, c, (double[]){-least, 0}) < 0);
    assert_true(spl_incircle(a, b, c, (double[]){0, least}) < 0);
}

static void a_tie_picks_one_diagonal_however_it_is_asked(void **state) {
    (void)state;
    const double p[4][2] = {{5, 0}, {3, 4}, {-4, 3}, {0, -5}};
    for (int i = 0; i < 4; i++) {
        // The diagonal from corner i gives way exactly when it touches the greatest point, p[0].
        assert_int_equal(spl_in_circle(p[i], p[(i + 1) % 4], p[(i + 2) % 4], p[(i + 3) % 4]),
                         i % 2 == 0);
        assert_int_equal(spl_in_circle(p[(i + 1) % 4], p[(i + 2) % 4], p[i], p[(i + 3) % 4]),
                         i % 2 == 0);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(orient_matches_integers_on_nearly_collinear_points),
        cmocka_unit_test(incircle_matches_integers_on_nearly_cocircular_points),
        cmocka_unit_test(the_least_double_decides_beside_the_greatest),
        cmocka_unit_test(a_tie_picks_one_diagonal_however_it_is_asked),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
