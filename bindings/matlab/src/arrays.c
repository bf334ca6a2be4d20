/* From MATLAB's values to the library's, and back. */
#include <stdio.h>

#include "gateway.h"

int32_t length_of(const mxArray *array) {
    const size_t length = array ? mxGetNumberOfElements(array) : 0;
    if (length > INT32_MAX) refuse("an array has more than %d elements", INT32_MAX);
    return (int32_t)length;
}

int32_t struct_count(const mxArray *array, const char *path) {
    if (length_of(array) > 0 && !mxIsStruct(array)) refuse("%s must be a struct", path);
    return length_of(array);
}

Fields open_element(const mxArray *array, int32_t element, const char *path) {
    const size_t count = array ? (size_t)mxGetNumberOfFields(array) : 0;
    return (Fields){array, (size_t)element, path,
                    memset(block(count, sizeof(bool)), 0, count * sizeof(bool))};
}

Fields open_struct(const mxArray *array, const char *path) {
    const int32_t count = struct_count(array, path);
    if (count > 1) refuse("%s must be one struct, not an array of them", path);
    return open_element(count ? array : NULL, 0, path);
}

const mxArray *take(Fields *fields, const char *name) {
    const int number = fields->array ? mxGetFieldNumber(fields->array, name) : -1;
    if (number < 0) return NULL;
    fields->is_taken[number] = true;
    const mxArray *value = mxGetFieldByNumber(fields->array, fields->element, number);
    return length_of(value) > 0 ? value : NULL;
}

const char *path_of(const Fields *fields, const char *name) {
    char *path = block(strlen(fields->path) + strlen(name) + 2, 1);
    sprintf(path, "%s.%s", fields->path, name);
    return path;
}

void close_struct(const Fields *fields) {
    for (int number = 0; fields->array && number < mxGetNumberOfFields(fields->array); number++)
        if (!fields->is_taken[number])
            refuse("%s is not known here",
                   path_of(fields, mxGetFieldNameByNumber(fields->array, number)));
}

Numbers to_numbers(const mxArray *array, const char *path) {
    const Numbers numbers = {block((size_t)length_of(array), sizeof(double)), length_of(array)};
    if (numbers.count == 0) return numbers;
    if (!(mxIsNumeric(array) || mxIsLogical(array)) || mxIsComplex(array) || mxIsSparse(array))
        refuse("%s must be real numbers, in a full array", path);
    const void *data = mxGetData(array);
#define WIDEN(class, type) \
    case class: \
        for (int32_t i = 0; i < numbers.count; i++) \
            numbers.values[i] = (double)((const type *)data)[i]; \
        break
    switch (mxGetClassID(array)) {
        WIDEN(mxDOUBLE_CLASS, double);
        WIDEN(mxSINGLE_CLASS, float);
        WIDEN(mxLOGICAL_CLASS, mxLogical);
        WIDEN(mxINT8_CLASS, int8_t);
        WIDEN(mxUINT8_CLASS, uint8_t);
        WIDEN(mxINT16_CLASS, int16_t);
        WIDEN(mxUINT16_CLASS, uint16_t);
        WIDEN(mxINT32_CLASS, int32_t);
        WIDEN(mxUINT32_CLASS, uint32_t);
        WIDEN(mxINT64_CLASS, int64_t);
        WIDEN(mxUINT64_CLASS, uint64_t);
    default:
        refuse("%s must be real numbers", path);
    }
    return numbers;
}

Numbers to_rows(const mxArray *array, int32_t columns, const char *path) {
    Numbers numbers = to_numbers(array, path);
    if (numbers.count == 0) return numbers;
    if (mxGetNumberOfDimensions(array) > 2 || mxGetN(array) != (size_t)columns)
        refuse("%s must be a matrix of %d columns", path, columns);
    const int32_t rows = numbers.count / columns;
    double *by_row = block((size_t)numbers.count, sizeof(double));
    for (int32_t i = 0; i < numbers.count; i++)
        by_row[i % rows * columns + i / rows] = numbers.values[i];
    mxFree(numbers.values);
    numbers.values = by_row;
    return numbers;
}

int32_t to_int(double value, const char *path) {
    if (!(value >= 0 && value <= INT32_MAX && value == floor(value)))
        refuse("%s must be whole and not negative, but has %g", path, value);
    return (int32_t)value;
}

int32_t to_index(double value, const char *path) {
    return value == 0 ? HYDROGEN_NONE : to_int(value, path);
}

/* A character stands for a byte, so that an ID in any encoding comes back as it was. */
char *to_text(const mxArray *array, const char *path) {
    const int32_t length = length_of(array);
    if (length > 0 && (!mxIsChar(array) || mxGetM(array) != 1))
        refuse("%s must be a row of characters", path);
    const mxChar *characters = length > 0 ? mxGetData(array) : NULL;
    char *text = block((size_t)length, 1);
    for (int32_t i = 0; i < length; i++) {
        const long code = characters[i];
        if (code == 0 || code > 255) refuse("%s must have character codes from 1 to 255", path);
        text[i] = (char)code;
    }
    text[length] = '\0';
    return text;
}

const mxArray *cell_at(const mxArray *cells, int32_t index, int32_t count, const char *path) {
    /* One of MATLAB's strings arrives as characters, also where it is a column of one row. */
    if (cells && count == 1 && mxIsChar(cells)) return cells;
    if (!cells || !mxIsCell(cells) || length_of(cells) != count)
        refuse("%s must be a cell array of length %d", path, count);
    return mxGetCell(cells, (mwIndex)index);
}

int32_t code_of(const char *word, size_t length, const char *names, const char *path) {
    int32_t code = 0;
    for (const char *name = names; *name; name = strchr(name, ' ') + 1, code++)
        if (length > 0 && strcspn(name, " ") == length && !strncmp(name, word, length)) return code;
    refuse("%s is '%.*s', but must be one of: %s", path, (int)length, word,
           names + strspn(names, " "));
    return 0;
}

static double to_code(const mxArray *array, const char *names, const char *path) {
    const char *word = to_text(array, path);
    return code_of(word, strlen(word), names, path);
}

static Numbers to_codes(const mxArray *array, const char *names, const char *path) {
    const int32_t count = mxIsCell(array) ? length_of(array) : 1;
    const Numbers codes = {block((size_t)count, sizeof(double)), count};
    for (int32_t i = 0; i < count; i++)
        codes.values[i] =
            to_code(mxIsCell(array) ? mxGetCell(array, (mwIndex)i) : array, names, path);
    return codes;
}

double *take_column(Fields *fields, Key key, int32_t rows) {
    const mxArray *array = take(fields, key.name);
    if (!array) return NULL;
    const char *path = path_of(fields, key.name);
    const Numbers given =
        key.form == NAMED ? to_codes(array, key.names, path) : to_numbers(array, path);
    if (given.count != 1 && given.count != rows)
        refuse("%s has %d values, but must have %d", path, given.count, rows);
    if (mxGetM(array) != 1 && mxGetN(array) != 1) refuse("%s must be a vector", path);
    double *values = block((size_t)rows, sizeof *values);
    for (int32_t row = 0; row < rows; row++) {
        const double value = given.values[given.count == 1 ? 0 : row];
        values[row] = key.form == INDEX ? to_index(value, path) : value;
    }
    return values;
}

double *need_column(Fields *fields, Key key, int32_t rows) {
    double *values = take_column(fields, key, rows);
    if (!values && rows > 0) refuse("%s is missing", path_of(fields, key.name));
    return values;
}

Indices take_indices(Fields *fields, const char *name, int32_t items) {
    const mxArray *array = take(fields, name);
    const char *path = path_of(fields, name);
    const Numbers given = to_numbers(array, path);
    const bool is_mask = array && mxIsLogical(array);
    if (is_mask && given.count != items)
        refuse("%s has %d values, but must have %d", path, given.count, items);
    Indices indices = {block((size_t)given.count, sizeof(int32_t)), 0};
    for (int32_t i = 0; i < given.count; i++)
        if (!is_mask || given.values[i])
            indices.values[indices.count++] = is_mask ? i + 1 : to_index(given.values[i], path);
    return indices;
}

void set_keys(Fields *fields, const Key *keys, size_t count, void *handle, SetInt *set_int,
              SetReal *set_real) {
    for (const Key *key = keys; key < keys + count; key++) {
        const double *value = take_column(fields, *key, 1);
        const mxArray *array = take(fields, key->name);
        if (!value) continue;
        const bool is_wide = mxIsInt64(array) || mxIsUint64(array);
        check(handle,
              is_wide ? set_int(handle, key->key, *(const int64_t *)mxGetData(array))
                      : set_real(handle, key->key, *value),
              "%s.%s", fields->path, key->name);
    }
}

mxArray *new_struct(void) { return mxCreateStructMatrix(1, 1, 0, NULL); }

mxArray *put(mxArray *parent, const char *name, mxArray *value) {
    mxSetFieldByNumber(parent, 0, mxAddField(parent, name), value);
    return value;
}

void put_real(mxArray *parent, const char *name, double value) {
    put(parent, name, mxCreateDoubleScalar(value));
}

mxArray *from_text(const char *text, size_t length) {
    mxArray *array = mxCreateCharArray(2, (mwSize[]){length > 0, length});
    mxChar *characters = mxGetData(array);
    for (size_t i = 0; i < length; i++) characters[i] = (mxChar)(unsigned char)text[i];
    return array;
}

mxArray *from_bytes(const char *bytes, size_t length) {
    mxArray *array = mxCreateNumericMatrix(1, length, mxUINT8_CLASS, mxREAL);
    if (length > 0) memcpy(mxGetData(array), bytes, length);
    return array;
}

mxArray *from_name(const char *names, double code) {
    for (; code > 0 && *names; code--) names = strchr(names, ' ') + 1;
    return from_text(names, strcspn(names, " "));
}

mxArray *from_column(Key key, const double *values, int32_t rows) {
    mxArray *array =
        key.form == NAMED ? mxCreateCellMatrix(rows, 1) : mxCreateDoubleMatrix(rows, 1, mxREAL);
    for (int32_t row = 0; row < rows; row++) {
        if (key.form == NAMED) mxSetCell(array, row, from_name(key.names, values[row]));
        else mxGetPr(array)[row] = key.form == INDEX && !(values[row] > 0) ? 0 : values[row];
    }
    return array;
}

mxArray *from_rows(const double *values, int32_t rows, int32_t columns) {
    mxArray *array = mxCreateDoubleMatrix(rows, columns, mxREAL);
    double *by_column = mxGetPr(array);
    for (size_t i = 0; i < (size_t)rows * columns; i++)
        by_column[i % columns * rows + i / columns] = values[i];
    return array;
}
