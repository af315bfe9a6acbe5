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

enum { DECLINED = -1, EMPTY, NUMBER, FIRST_SHAPE };
enum { NO_MARK = -1, MOST_SHAPES = 254, LONGEST_NUMBER = 64 };

typedef const uint8_t *Place;
typedef struct { int32_t start, length; } Span;
typedef struct { int code; double value; Span word; } Cell;

static const double SIGNS[] = {1.0, -1.0};  /* Noise about zero defeats branch prediction. */
static const double TENS[] = {
    1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
    1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
};
static const uint64_t FIVES[] = {
    1,      5,       25,      125,      625,       3125,       15625,      78125,
    390625, 1953125, 9765625, 48828125, 244140625, 1220703125, 6103515625,
};

static inline bool is_digit(uint8_t letter) { return (uint8_t)(letter - '0') < 10; }

static inline bool is_blank(uint8_t letter) {
    return letter == ' ' || letter == '\r' || letter == '\t';
}

static inline Place past_blanks(Place at, int separator) {
    while (is_blank(*at) && *at != separator) at++;
    return at;
}

/* Append the digits to `number`, which may wrap round. */
static inline Place past_digits(Place at, uint64_t *number) {
    for (uint64_t digit; (digit = (uint64_t)*at - '0') < 10; at++) *number = 10 * *number + digit;
    return at;
}

/* The same, four at a time while the text up to `limit` has that many. */
static inline Place past_many_digits(Place at, Place limit, uint64_t *number) {
    for (uint32_t four; limit - at >= 4; at += 4) {
        memcpy(&four, at, 4);
        four ^= 0x30303030;
        if (((four + 0x06060606) | four) & 0xF0F0F0F0) break;
        four = (10 * four + (four >> 8)) & 0x00FF00FF;
        *number = 10000 * *number + ((100 * four + (four >> 16)) & 0xFFFF);
    }
    return past_digits(at, number);
}

/* digits / 10^places, for up to 27 places: then 5^places fits in 64 bits. The quotient has nine
 * bits more than a double, and its last one says whether anything was left over. */
static double long_quotient(uint64_t digits, int places) {
    uint64_t fives = FIVES[places / 2] * FIVES[places - places / 2];
    int up = __builtin_clzll(digits), down = __builtin_clzll(fives);
    unsigned __int128 dividend = (unsigned __int128)(digits << up) << 63;
    uint64_t divisor = fives << down, quotient = (uint64_t)(dividend / divisor);
    uint64_t left_over = (quotient & 1) | ((uint64_t)dividend != quotient * divisor);
    union { uint64_t bits; double value; } power_of_two;
    power_of_two.bits = (uint64_t)(1023 + down - up - 62 - places) << 52;
    return (double)(int64_t)(quotient >> 1 | left_over) * power_of_two.value;
}

/* The digits from `at` to `end`, times 10^power. `digits` is their value if it fits. */
__attribute__((noinline))
static double long_number(Place at, Place end, uint64_t digits, int power) {
    while (at < end && (*at == '0' || !is_digit(*at))) at++;
    if (at == end) return 0.0;
    if (power <= 0 && power >= -27 && end - at <= 19) return long_quotient(digits, -power);
    /* Without its decimal mark, the number means the same in every locale. */
    char spelt[LONGEST_NUMBER + 16], *next = spelt;
    for (; at < end; at++)
        if (is_digit(*at)) *next++ = (char)*at;
    snprintf(next, 16, "e%d", power);
    return strtod(spelt, NULL);
}

/* Return the end of the number that begins at `start`, or NULL if none does. */
__attribute__((always_inline))
static inline Place read_number(Place start, Place limit, int decimal, double *value) {
    Place first = start + (*start == '-' || *start == '+'), at = first;
    uint64_t digits = 0;
    at = past_digits(at, &digits);
    int64_t count = at - first, power = 0;
    if (*at == decimal) {
        Place fraction = ++at;
        at = past_many_digits(at, limit, &digits);
        count += at - fraction;
        power = fraction - at;
    }
    if (RARELY(count == 0)) return NULL;
    Place last = at;
    if (RARELY((*at | 0x20) == 'e')) {
        bool negative = *++at == '-';
        at += negative || *at == '+';
        if (!is_digit(*at)) return NULL;
        int exponent = 0;
        for (; is_digit(*at); at++)
            if (exponent < 100000) exponent = 10 * exponent + (*at - '0');
        power += negative ? -exponent : exponent;
    }
    if (RARELY(at - start > LONGEST_NUMBER)) return NULL;
    double size;
    if (count <= 19 && digits <= UINT64_C(1) << 53 && power >= -22 && power <= 22) {
        /* Both operands are exact, so the result is rounded once (Clinger 1990). */
        double whole = (double)(int64_t)digits;
        size = power <= 0 ? whole / TENS[-power] : whole * TENS[power];
    } else if (count <= 19 && digits && power <= 0 && power >= -27) {
        size = long_quotient(digits, (int)-power);
    } else {
        size = long_number(first, last, digits, (int)power);
    }
    *value = size * SIGNS[*start == '-'];
    return at;
}

static inline bool same_shape(Place one, Place other, int32_t length) {
    int differences = 0;
    for (int32_t at = 0; at < length; at++)
        differences |= (one[at] != other[at]) & !(is_digit(one[at]) & is_digit(other[at]));
    return !differences;
}

/* Return the code of the word's shape, which is entered in `shapes` if it is new. */
static int shape_code(Place text, Span word, Span *shapes) {
    for (int index = 0; index < MOST_SHAPES; index++) {
        if (shapes[index].length == 0) shapes[index] = word;
        if (shapes[index].length == word.length &&
            same_shape(text + shapes[index].start, text + word.start, word.length))
            return FIRST_SHAPE + index;
    }
    return DECLINED;
}

/* Runs of spaces end their cells in any blank. */
static inline bool ends_cell(uint8_t letter, int separator) {
    return letter == separator || letter == '\n' || (separator == ' ' && is_blank(letter));
}

/* Read the cell at `at`, whatever it holds, and return where it ends; NULL if that is unclear. */
__attribute__((noinline))
static Place read_cell(Place text, Place at, int separator, int decimal, Span *shapes, Cell *cell) {
    const bool spaced = separator == ' ';
    Place start = past_blanks(at, spaced ? '\n' : separator);
    const bool quoted = *(spaced ? start : at) == '"';
    if (quoted) start = past_blanks(start + 1, '\n');

    Place broken = NULL, end;
    for (at = start; *at != '"' && !ends_cell(*at, quoted ? '\n' : separator); at++)
        if (RARELY(*at == '\r') && !broken) broken = at;
    for (end = at; end > start && is_blank(end[-1]);) end--;
    if (quoted != (*at == '"') || (broken && broken < end)) return NULL;
    if (quoted) at = spaced ? at + 1 : past_blanks(at + 1, separator);

    cell->word = (Span){(int32_t)(start - text), (int32_t)(end - start)};
    if (start == end) cell->code = EMPTY;
    else if (read_number(start, end, quoted || decimal != separator ? decimal : NO_MARK, &cell->value) == end) cell->code = NUMBER;
    else cell->code = shape_code(text, cell->word, shapes);
    return cell->code != DECLINED && ends_cell(*at, separator) ? at : NULL;
}

/* Return how many columns hold something, or DECLINED. Those from `width` on are not stored. */
int64_t scan(Place text, int64_t size, int64_t rows, int separator, int decimal, int64_t width,
             double *const *numbers, uint8_t *codes, int32_t *starts, uint16_t *counts,
             Span *shapes) {
    if (size < 1 || size > INT32_MAX || text[size - 1] != '\n') return DECLINED;
    const int bare_decimal = decimal == separator ? NO_MARK : decimal;
    Place at = text, limit = text + size;
    int64_t filled = 0;
    for (int64_t row = 0; row < rows; row++) {
        if (at == limit) return DECLINED;
        int64_t column = 0;
        do {
            while (*at == ' ') at++;
            /* Nearly every cell is a number and nothing more. */
            double value;
            const bool quoted = *at == '"';
            Place end = quoted ? read_number(at + 1, limit, decimal, &value) : read_number(at, limit, bare_decimal, &value);
            if (quoted && end) end = *end == '"' ? end + 1 : NULL;
            if (RARELY(!end || !(*end == separator || *(end += *end == '\r') == '\n'))) {
                if (separator == ' ' && *past_blanks(at, '\n') == '\n') {
                    at = past_blanks(at, '\n') + 1;
                    break;
                }
                Cell cell;
                if (!(end = read_cell(text, at, separator, decimal, shapes, &cell))) return DECLINED;
                if (cell.code != NUMBER) {
                    if (column < width) {
                        codes[column * rows + row] = (uint8_t)cell.code;
                        starts[column * rows + row] = cell.word.start;
                    }
                    if (++column > filled && cell.code != EMPTY) filled = column;
                    at = end;
                    continue;
                }
                value = cell.value;
            }
            if (column < width) {
                codes[column * rows + row] = NUMBER;
                numbers[column][row] = value;
            }
            if (++column > filled) filled = column;
            at = end;
        } while (*at++ != '\n');
        counts[row] = column < UINT16_MAX ? (uint16_t)column : UINT16_MAX;
    }
    return at == limit ? filled : DECLINED;
}
