#include "common/input/number.h"

#include "common/input/limits.h"
#include "common/input/words.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST_DIGITS = 120,
    MOST_MARKS = 12,
};

static const char not_a_number[] = "expected a number";

/* Digits with marks between them: '.', ',' or ' ', which stands for any that can only group. */
typedef struct {
    char digits[MOST_DIGITS + 16];
    size_t digit_count;
    char marks[MOST_MARKS];
    size_t mark_positions[MOST_MARKS];
    size_t mark_count;
    long exponent;
    bool has_exponent;
} numeral;

static bool is_digit(char character) {
    return character >= '0' && character <= '9';
}

static const char *skip_blanks(const char *text) {
    for (size_t blank = 0; (blank = bq_blank_length(text)) > 0;) {
        text += blank;
    }
    return text;
}

static const char *skip_sign(const char *text, bool *negative) {
    const bool long_minus = strncmp(text, "\u2212", 3) == 0;
    *negative = *text == '-' || long_minus;
    return text + (long_minus ? 3 : *text == '-' || *text == '+');
}

static size_t mark_length(const char *text, bool after_digit) {
    if (*text == '.' || *text == ',') {
        return 1;
    }
    const size_t length = *text == '\'' || *text == '_'     ? 1
                          : strncmp(text, "\u2019", 3) == 0 ? 3
                          : *text == '\t'                   ? 0
                                                            : bq_blank_length(text);
    return after_digit && is_digit(text[length]) ? length : 0;
}

static const char *scan_exponent(const char *text, numeral *found) {
    bool negative = false;
    const char *at = *text == 'e' || *text == 'E' ? skip_sign(text + 1, &negative) : text;
    if (at == text || !is_digit(*at)) {
        return text;
    }
    for (; is_digit(*at); at++) {
        found->exponent = found->exponent < 10000 ? found->exponent * 10 + (*at - '0') : 100000;
    }
    found->exponent *= negative ? -1 : 1;
    found->has_exponent = true;
    return at;
}

/* Returns the end of the numeral, or NULL if there is none. */
static const char *scan(const char *text, numeral *found) {
    found->digit_count = found->mark_count = 0;
    found->exponent = 0;
    found->has_exponent = false;
    for (;;) {
        while (is_digit(*text) && found->digit_count < MOST_DIGITS) {
            found->digits[found->digit_count++] = *text++;
        }
        const size_t length = *text == '\0' ? 0 : mark_length(text, found->digit_count > 0);
        if (length == 0 || found->mark_count == MOST_MARKS) {
            return found->digit_count == 0 ? NULL : scan_exponent(text, found);
        }
        found->marks[found->mark_count] = (char)(*text == '.' || *text == ',' ? *text : ' ');
        found->mark_positions[found->mark_count++] = found->digit_count;
        text += length;
    }
}

/* Whether the first `count` marks split the digits before `end` into thousands. */
static bool groups_thousands(const numeral *found, size_t count, size_t end) {
    for (size_t i = 0; i < count; i++) {
        if (found->marks[i] != found->marks[0] ||
            found->mark_positions[i] + 3 * (count - i) != end) {
            return false;
        }
    }
    return count == 0 || (found->mark_positions[0] - 1 < 3 && found->digits[0] != '0');
}

static bool may_be_grouped(const numeral *found) {
    return !found->has_exponent && groups_thousands(found, found->mark_count, found->digit_count);
}

static bool may_have_decimals(const numeral *found) {
    const size_t last = found->mark_count - 1;
    return found->mark_count > 0 && found->marks[last] != ' ' &&
           (last == 0 || found->marks[0] != found->marks[last]) &&
           groups_thousands(found, last, found->mark_positions[last]);
}

static bq_decimal last_mark(const numeral *found) {
    return found->marks[found->mark_count - 1] == ',' ? BQ_DECIMAL_COMMA : BQ_DECIMAL_POINT;
}

bq_decimal bq_decimal_shown(const char *text) {
    numeral found;
    const char *end = scan(text, &found);
    const bool is_number = end != NULL && (*end == '\0' || *skip_blanks(end) == '%');
    return is_number && may_have_decimals(&found) && !may_be_grouped(&found) ? last_mark(&found)
                                                                             : BQ_DECIMAL_UNKNOWN;
}

/* Rounds once. strtod is given no decimal mark, so the locale cannot matter. */
static double evaluate(numeral *found, long exponent) {
    static const double powers[] = {1,   1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                    1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
    if (found->digit_count <= 15 && exponent <= 0 && exponent >= -15) {
        double whole = 0;
        for (size_t i = 0; i < found->digit_count; i++) {
            whole = whole * 10 + (found->digits[i] - '0');
        }
        return whole / powers[-exponent];
    }
    snprintf(found->digits + found->digit_count, 16, "e%d", (int)exponent);
    const double value = strtod(found->digits, NULL);
    return value < DBL_MIN && strspn(found->digits, "0") < found->digit_count ? NAN : value;
}

static const char *read_decimal(const char **text, bq_decimal decimal, double *number) {
    numeral found;
    const char *end = scan(*text, &found);
    if (end == NULL) {
        return not_a_number;
    }
    long exponent = found.exponent;
    if (may_have_decimals(&found)) {
        if (may_be_grouped(&found) && last_mark(&found) != decimal) {
            return "ambiguous, as the mark may group thousands or start decimals; write it without "
                   "grouping, or with a fourth decimal";
        }
        exponent -= (long)(found.digit_count - found.mark_positions[found.mark_count - 1]);
    } else if (found.mark_count > 0 && !may_be_grouped(&found)) {
        return not_a_number;
    }
    end = skip_blanks(end);
    const bool percent = *end == '%';
    *number = evaluate(&found, percent ? exponent - 2 : exponent);
    *text = skip_blanks(end + percent);
    return NULL;
}

const char *bq_parse_number(const char *text, bq_decimal decimal, double *number) {
    bool negative = false;
    text = skip_sign(skip_blanks(text), &negative);
    if (!is_digit(*text) && (bq_is_infinity(text) || bq_is_keyword(text, "nan"))) {
        return "expected a finite number";
    }
    double value = 0;
    double divisor = 1;
    const char *fault = read_decimal(&text, decimal, &value);
    if (fault == NULL && *text == '/') {
        text = skip_blanks(text + 1);
        fault = read_decimal(&text, decimal, &divisor);
    }
    if (fault != NULL || *text != '\0') {
        return fault != NULL ? fault : "expected a number alone, without a unit or other text";
    }
    if (divisor == 0) {
        return "expected a finite number, not a division by 0";
    }
    if (value != 0 && !isnormal(value / divisor)) {
        return "out of range; expected a finite number between 1e-307 and 1e308";
    }
    if (negative && value != 0) {
        return "negative; expected 0 or more";
    }
    *number = value == 0 ? 0 : value / divisor;
    return NULL;
}

bool bq_is_infinity(const char *text) {
    return bq_is_keyword(text + (*text == '+'),
                         "inf infinite infinity infty unbounded unlimited \u221E");
}

bq_status bq_parse_count(const char *text, bq_decimal decimal, uint32_t least, uint32_t most,
                         uint32_t *count, bq_diag *diag) {
    /* A count written 1,000 is more likely a thousand, whatever the rest of the file does. */
    const bq_decimal trusted = decimal == BQ_DECIMAL_COMMA ? BQ_DECIMAL_UNKNOWN : decimal;
    double number = 0;
    const char *fault = bq_parse_number(text, trusted, &number);
    if (fault != NULL && bq_parse_number(text, BQ_DECIMAL_POINT, &number) !=
                             bq_parse_number(text, BQ_DECIMAL_COMMA, &number)) {
        return BQ_FAIL(diag, BQ_BAD_INPUT, "%s", fault);
    }
    if (fault != NULL || number != floor(number) || number < least || number > most ||
        strchr(text, '%') != NULL) {
        return BQ_FAIL(diag, BQ_BAD_INPUT, "%sexpected a whole number from %u to %u",
                       fault == NULL && number > most ? "over the limit; " : "", least, most);
    }
    *count = (uint32_t)number;
    return BQ_OK;
}

bq_status bq_check_mean(double mean, bq_diag *diag) {
    if (mean == 0 || (mean >= BQ_LEAST_MEAN && mean <= BQ_GREATEST_MEAN)) {
        return BQ_OK;
    }
    return BQ_FAIL(diag, BQ_BAD_INPUT,
                   "a mean time of %g is past the limit; expected 0, or from %g to %g: choose "
                   "another unit of time",
                   mean, BQ_LEAST_MEAN, BQ_GREATEST_MEAN);
}

void bq_write_number(double number, bq_text *text) {
    char written[40];
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(written, sizeof written, "%.*g", digits, number);
        if (strtod(written, NULL) == number) {
            break;
        }
    }
    char *comma = strchr(written, ',');
    if (comma != NULL) {
        *comma = '.';
    }
    bq_text_add(text, written);
}
