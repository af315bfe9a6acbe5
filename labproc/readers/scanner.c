/* Cut lines into cells and convert their numbers, as `split_line` and `float` do.
 *
 * The text ends in a line feed, and no loop here passes one. A line whose quoting is at all
 * unusual ends the scan, and is left to Python. scanner.py describes the arguments.
 */
#include <float.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#if FLT_EVAL_METHOD != 0 || !defined(__SIZEOF_INT128__) || __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "This needs a little-endian machine with 128-bit integers that rounds to 64-bit doubles."
#endif

#define RARELY(condition) __builtin_expect(condition, 0)
#define INLINE __attribute__((always_inline)) static inline
#define APART __attribute__((noinline)) static

enum { DECLINED = -1, EMPTY, NUMBER, FIRST_SHAPE };
enum { NO_MARK = -1, MOST_SHAPES = 254, LONGEST_NUMBER = 64, REMEMBERED = 16 };

typedef const uint8_t *Place;
typedef struct { int32_t start, length; } Span;
typedef struct { Place end; double value; } Number;  /* `end` is NULL where there is none. */
typedef struct { Place end; double value; int code; int32_t start; } Cell;
typedef struct { Place at; Cell cell; } Seen;

static const double SIGNS[] = {1.0, -1.0};  /* Noise about zero defeats branch prediction. */
static const double TENS[] = {
    1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
    1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
};
static const uint64_t FIVES[] = {
    1,      5,       25,      125,      625,       3125,       15625,      78125,
    390625, 1953125, 9765625, 48828125, 244140625, 1220703125, 6103515625,
};

INLINE bool is_digit(uint8_t letter) { return (uint8_t)(letter - '0') < 10; }

INLINE bool is_blank(uint8_t letter) { return letter == ' ' || letter == '\r' || letter == '\t'; }

INLINE bool ends_cell(uint8_t letter, int separator) {
    return letter == separator || letter == '\n' || (separator == ' ' && is_blank(letter));
}

INLINE Place past_blanks(Place at, int separator) {
    while (is_blank(*at) && *at != separator) at++;
    return at;
}

/* Append the digits to `number`, which may wrap round. */
INLINE Place past_digits(Place at, uint64_t *number) {
    for (uint64_t digit; (digit = (uint64_t)*at - '0') < 10; at++) *number = 10 * *number + digit;
    return at;
}

/* The same, eight at a time while the text up to `limit` has more than that. */
INLINE Place past_many_digits(Place at, Place limit, uint64_t *number) {
    for (uint64_t eight; limit - at > 8; at += 8) {
        memcpy(&eight, at, 8);
        eight ^= 0x3030303030303030;
        if (((eight + 0x0606060606060606) | eight) & 0xF0F0F0F0F0F0F0F0) break;
        eight = (10 * eight + (eight >> 8)) & 0x00FF00FF00FF00FF;
        eight = (100 * eight + (eight >> 16)) & 0x0000FFFF0000FFFF;
        *number = 100000000 * *number + (uint32_t)(10000 * eight + (eight >> 32));
    }
    return past_digits(at, number);
}

/* The same for decimal places, of which most logs have about four. */
INLINE Place past_fraction(Place at, Place limit, uint64_t *number) {
    uint32_t four;
    if (limit - at <= 4) return past_digits(at, number);
    memcpy(&four, at, 4);
    four ^= 0x30303030;
    if (((four + 0x06060606) | four) & 0xF0F0F0F0) return past_digits(at, number);
    four = (10 * four + (four >> 8)) & 0x00FF00FF;
    *number = 10000 * *number + ((four * (100 << 16 | 1)) >> 16);
    at += 4;
    return is_digit(*at) ? past_many_digits(at, limit, number) : at;
}

/* digits / 10^places, for up to 27 places: then 5^places fits in 64 bits. The quotient has nine
 * bits more than a double, and its last one says whether anything was left over. */
INLINE double long_quotient(uint64_t digits, int places) {
    uint64_t fives = FIVES[places / 2] * FIVES[places - places / 2];
    int up = __builtin_clzll(digits), down = __builtin_clzll(fives);
    unsigned __int128 dividend = (unsigned __int128)(digits << up) << 63;
    uint64_t divisor = fives << down, quotient = (uint64_t)(dividend / divisor);
    uint64_t left_over = (quotient & 1) | ((uint64_t)dividend != quotient * divisor);
    union { uint64_t bits; double value; } power_of_two;
    power_of_two.bits = (uint64_t)(1023 + down - up - 62 - places) << 52;
    return (double)(int64_t)(quotient >> 1 | left_over) * power_of_two.value;
}

/* The digits from `at` to `end`, times 10^power. With no decimal mark, the locale has no say. */
APART double by_the_library(Place at, Place end, int power) {
    char spelt[LONGEST_NUMBER + 16], *next = spelt;
    for (; at < end; at++)
        if (is_digit(*at)) *next++ = (char)*at;
    snprintf(next, 16, "e%d", power);
    return strtod(spelt, NULL);
}

/* Finish a number that has an exponent or many digits. Its `count` digits end at `last`. */
INLINE Number long_number(Place start, Place last, uint64_t digits, int64_t count, int64_t places) {
    Place at = last;
    int64_t power = -places;
    if ((*at | 0x20) == 'e') {
        bool negative = *++at == '-';
        at += negative || *at == '+';
        if (!is_digit(*at)) return (Number){0};
        int exponent = 0;
        for (; is_digit(*at); at++)
            if (exponent < 100000) exponent = 10 * exponent + (*at - '0');
        power += negative ? -exponent : exponent;
    }
    if (count == 0 || at - start > LONGEST_NUMBER) return (Number){0};
    for (Place lead = start; count > 19 && (*lead == '0' || !is_digit(*lead)); lead++)
        count -= *lead == '0';

    double size, whole = (double)(int64_t)digits;
    if (count <= 19 && digits <= UINT64_C(1) << 53 && power >= -22 && power <= 22)
        size = power <= 0 ? whole / TENS[-power] : whole * TENS[power];
    else if (count <= 19 && digits && power <= 0 && power >= -27)
        size = long_quotient(digits, (int)-power);
    else
        size = by_the_library(start, last, (int)power);
    return (Number){size > DBL_MAX ? NULL : at, size * SIGNS[*start == '-']};
}

INLINE Number read_number(Place start, Place limit, int decimal) {
    Place first = start + (*start == '-' || *start == '+');
    uint64_t digits = 0;
    Place at = past_digits(first, &digits);
    int64_t count = at - first, places = 0;
    if (*at == decimal) {
        Place fraction = at + 1;
        at = past_fraction(fraction, limit, &digits);
        count += places = at - fraction;
    }
    if (RARELY(count < 1 || count > 15 || (*at | 0x20) == 'e'))
        return long_number(start, at, digits, count, places);
    /* Both operands are exact, so the result is rounded once. */
    return (Number){at, (double)(int64_t)digits / TENS[places] * SIGNS[*start == '-']};
}

INLINE bool same_shape(Place one, Place other, int32_t length) {
    for (int32_t at = 0; at < length; at++)
        if (one[at] != other[at] && !(is_digit(one[at]) && is_digit(other[at]))) return false;
    return true;
}

/* Return the code of the word's shape, which is entered in `shapes` if it is new. */
INLINE int shape_code(Place text, Span word, Span *shapes) {
    for (int index = 0; index < MOST_SHAPES; index++) {
        if (shapes[index].length == 0) shapes[index] = word;
        if (shapes[index].length == word.length &&
            same_shape(text + shapes[index].start, text + word.start, word.length))
            return FIRST_SHAPE + index;
    }
    return DECLINED;
}

/* Read the cell at `at`, whatever it holds. Its `end` is NULL if the line must be left. */
APART Cell read_cell(Place text, Place at, int separator, int decimal, Span *shapes) {
    const bool spaced = separator == ' ';
    Place start = past_blanks(at, spaced ? '\n' : separator);
    const bool quoted = *(spaced ? start : at) == '"';
    if (quoted) start = past_blanks(start + 1, '\n');

    const int stop = quoted ? '\n' : separator;
    Place broken = NULL, end;
    for (at = start;; at++) {
        while (*at > '"' && *at != stop) at++;
        if (*at == '"' || ends_cell(*at, stop)) break;
        if (*at == '\r' && !broken) broken = at;
    }
    for (end = at; end > start && is_blank(end[-1]);) end--;
    if (quoted != (*at == '"') || (broken && broken < end)) return (Cell){0};
    if (quoted) at = spaced ? at + 1 : past_blanks(at + 1, separator);
    if (!ends_cell(*at, separator)) return (Cell){0};
    if (start == end) return (Cell){.end = at, .code = EMPTY};

    Number number = read_number(start, end, decimal == stop ? NO_MARK : decimal);
    if (number.end == end) return (Cell){.end = at, .value = number.value, .code = NUMBER};
    Span word = {(int32_t)(start - text), (int32_t)(end - start)};
    int code = shape_code(text, word, shapes);
    return (Cell){.end = code == DECLINED ? NULL : at, .code = code, .start = word.start};
}

/* The same, at once where the cell repeats `above`, as a state or a specimen's name mostly does. */
INLINE Cell recall_cell(Place text, Place at, Place limit, int separator, int decimal,
                        Span *shapes, Seen *above) {
    Cell cell = above->cell;
    if (cell.end && cell.end - above->at < limit - at &&
        !memcmp(at, above->at, (size_t)(cell.end - above->at) + 1)) {
        cell.end += at - above->at;
        cell.start += (int32_t)(at - above->at);
        return cell;
    }
    *above = (Seen){at, read_cell(text, at, separator, decimal, shapes)};
    return above->cell;
}

/* Return how many columns hold something, or DECLINED. Those from `width` on are not stored. */
int64_t scan(Place text, int64_t size, int64_t rows, int separator, int decimal, int64_t width,
             double *const *numbers, uint8_t *codes, int32_t *starts, uint16_t *counts,
             Span *shapes) {
    if (size < 1 || size > INT32_MAX || text[size - 1] != '\n') return DECLINED;
    const int bare_decimal = decimal == separator ? NO_MARK : decimal;
    Place at = text, limit = text + size;
    int64_t filled = 0;
    Seen seen[REMEMBERED] = {0};
    for (int64_t row = 0; row < rows; row++) {
        if (at == limit) return DECLINED;
        int64_t column = 0;
        do {
            while (*at == ' ') at++;
            Number number;
            if (RARELY(*at == '"')) {
                number = read_number(at + 1, limit, decimal);
                number.end = number.end && *number.end == '"' ? number.end + 1 : NULL;
            } else {
                number = read_number(at, limit, bare_decimal);
            }
            /* Nearly every cell is a number and nothing more. */
            Place end = number.end;
            if (RARELY(!end || (*end != separator && *(end += *end == '\r') != '\n'))) {
                if (separator == ' ' && *past_blanks(at, '\n') == '\n') {
                    at = past_blanks(at, '\n') + 1;
                    break;
                }
                Seen *above = seen + column % REMEMBERED;
                Cell cell = recall_cell(text, at, limit, separator, decimal, shapes, above);
                if (!cell.end) return DECLINED;
                end = cell.end;
                number.value = cell.value;
                if (cell.code != NUMBER) {
                    if (column < width && cell.code != EMPTY) {
                        codes[column * rows + row] = (uint8_t)cell.code;
                        starts[column * rows + row] = cell.start;
                    }
                    if (++column > filled && cell.code != EMPTY) filled = column;
                    at = end;
                    continue;
                }
            }
            if (column < width) {
                codes[column * rows + row] = NUMBER;
                numbers[column][row] = number.value;
            }
            if (++column > filled) filled = column;
            at = end;
        } while (*at++ != '\n');
        counts[row] = column < UINT16_MAX ? (uint16_t)column : UINT16_MAX;
    }
    return at == limit ? filled : DECLINED;
}
