// The product's only C++: fast_float reads, and Dragonbox finds the shortest digits.
#include "api/text/number.h"

#include <cmath>
#include <cstdint>
#include <cstring>

#include <dragonbox/dragonbox.h>
#include <fast_float/fast_float.h>

namespace {

constexpr int MAX_DIGITS = 17;

// Splits the number into halves, quarters and single digits side by side in one register.
void print_eight_digits(char *text, uint64_t number) {
    uint64_t halves = number / 10000 | number % 10000 << 32;
    uint64_t hundreds = (halves * 10486 >> 20) & 0x0000007f0000007f;
    uint64_t quarters = hundreds | (halves - 100 * hundreds) << 16;
    uint64_t tens = (quarters * 103 >> 10) & 0x000f000f000f000f;
    uint64_t digits = (tens | (quarters - 10 * tens) << 8) + 0x3030303030303030;
    static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__);
    std::memcpy(text, &digits, sizeof digits);
}

struct powers_of_ten {
    uint64_t at[MAX_DIGITS + 1] = {1};

    constexpr powers_of_ten() {
        for (int i = 1; i <= MAX_DIGITS; i++) {
            at[i] = 10 * at[i - 1];
        }
    }
};

constexpr powers_of_ten POWERS;

int count_digits(uint64_t number) {
    int estimate = (64 - __builtin_clzll(number)) * 1233 >> 12;
    return estimate + (number >= POWERS.at[estimate]);
}

// Writes the digits and pads them with zeros to MAX_DIGITS.
void print_digits(char *text, uint64_t number, int length) {
    number *= POWERS.at[MAX_DIGITS - length];
    uint64_t upper = number / 100000000;
    text[0] = static_cast<char>('0' + upper / 100000000);
    print_eight_digits(text + 1, upper % 100000000);
    print_eight_digits(text + 9, number % 100000000);
}

char *print_exponent(char *text, int exponent) {
    *text++ = 'e';
    if (exponent < 0) {
        *text++ = '-';
        exponent = -exponent;
    }
    for (int place = exponent >= 100 ? 100 : exponent >= 10 ? 10 : 1; place > 0; place /= 10) {
        *text++ = static_cast<char>('0' + exponent / place % 10);
    }
    return text;
}

} // namespace

[[gnu::flatten]] char *number_print(char *text, double value) {
    *text = '-';
    text += std::signbit(value);
    if (value == 0) {
        *text = '0';
        return text + 1;
    }
    auto decimal = jkj::dragonbox::to_decimal(value, jkj::dragonbox::policy::sign::ignore);
    int length = count_digits(decimal.significand);
    int whole = length + decimal.exponent; // digits before the point
    bool plain = whole > -6 && whole < MAX_DIGITS;
    if (plain && whole <= 0) {
        std::memcpy(text, "0.000000", 8);
        print_digits(text + 2 - whole, decimal.significand, length);
        return text + 2 - whole + length;
    }
    if (plain && whole >= length) {
        print_digits(text, decimal.significand, length);
        return text + whole;
    }
    int point = plain ? whole : 1;
    print_digits(text + 1, decimal.significand, length);
    for (int i = 0; i <= point; i++) {
        text[i] = i < point ? text[i + 1] : '.';
    }
    text += length + (length > point);
    return plain ? text : print_exponent(text, whole - 1);
}

const char *number_parse(const char *text, const char *end, char decimal_point, double *value) {
    fast_float::parse_options options(fast_float::chars_format::general, decimal_point);
    auto result = fast_float::from_chars_advanced(text, end, *value, options);
    return result.ec == std::errc::invalid_argument ? nullptr : result.ptr;
}
