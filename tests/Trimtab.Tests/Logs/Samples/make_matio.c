/* Writes the same variables as matio-7.mat and matio-73.mat, in the current folder.
   Build with: cc make_matio.c -lmatio */
#include <matio.h>
#include <string.h>

static double t[] = {0, 0.5, 1};
static double ramp[] = {1, 2, 3, 4, 5, 6, 7, 8, 9};

static matvar_t *doubles(const char *name, size_t rows, size_t columns, double *values)
{
    size_t sides[] = {rows, columns};
    return Mat_VarCreate(name, MAT_C_DOUBLE, MAT_T_DOUBLE, 2, sides, values, 0);
}

static matvar_t *text(const char *name, char *letters)
{
    size_t sides[] = {1, strlen(letters)};
    return Mat_VarCreate(name, MAT_C_CHAR, MAT_T_UINT8, 2, sides, letters, 0);
}

static matvar_t *structs(const char *name, size_t count, const char **fields, unsigned field_count)
{
    size_t sides[] = {1, count};
    return Mat_VarCreateStruct(name, 2, sides, fields, field_count);
}

static matvar_t *scope(void)
{
    matvar_t *signals = structs(NULL, 2, (const char *[]){"values", "label"}, 2);
    char *labels[] = {"angle", "torque"};
    for (size_t i = 0; i < 2; i++) {
        Mat_VarSetStructFieldByName(signals, "values", i, doubles(NULL, 3, 1, ramp + 3 * i));
        Mat_VarSetStructFieldByName(signals, "label", i, text(NULL, labels[i]));
    }
    matvar_t *whole = structs("S", 1, (const char *[]){"time", "signals"}, 2);
    Mat_VarSetStructFieldByName(whole, "time", 0, doubles(NULL, 3, 1, t));
    Mat_VarSetStructFieldByName(whole, "signals", 0, signals);
    return whole;
}

static matvar_t *runs(void)
{
    matvar_t *cells = Mat_VarCreate("runs", MAT_C_CELL, MAT_T_CELL, 2, (size_t[]){1, 2}, NULL, 0);
    for (int i = 0; i < 2; i++) {
        matvar_t *run = structs(NULL, 1, (const char *[]){"x"}, 1);
        Mat_VarSetStructFieldByName(run, "x", 0, doubles(NULL, 1, 3 - i, ramp + 3 * i));
        Mat_VarSetCell(cells, i, run);
    }
    return cells;
}

static void write_file(const char *path, enum mat_ft version)
{
    size_t column[] = {3, 1};
    mat_complex_split_t parts = {t, t};
    mat_uint32_t places[] = {0, 1, 2, 3};
    mat_sparse_t diagonal = {.nzmax = 3, .ir = places, .nir = 3, .jc = places, .njc = 4, .ndata = 3, .data = ramp};
    matvar_t *variables[] = {
        doubles("t", 3, 1, t),
        doubles("k", 1, 1, ramp + 4),
        doubles("tall", 3, 2, ramp),
        doubles("wide", 2, 3, ramp),
        doubles("square", 3, 3, ramp),
        doubles("none", 0, 0, NULL),
        Mat_VarCreate("deep", MAT_C_DOUBLE, MAT_T_DOUBLE, 3, (size_t[]){1, 1, 3}, ramp, 0),
        Mat_VarCreate("cube", MAT_C_DOUBLE, MAT_T_DOUBLE, 3, (size_t[]){2, 2, 2}, ramp, 0),
        Mat_VarCreate("counts", MAT_C_INT16, MAT_T_INT16, 2, column, (mat_int16_t[]){-100, 0, 100}, 0),
        Mat_VarCreate("flag", MAT_C_UINT8, MAT_T_UINT8, 2, column, (mat_uint8_t[]){1, 0, 1}, MAT_F_LOGICAL),
        Mat_VarCreate("z", MAT_C_DOUBLE, MAT_T_DOUBLE, 2, column, &parts, MAT_F_COMPLEX),
        Mat_VarCreate("thin", MAT_C_SPARSE, MAT_T_DOUBLE, 2, (size_t[]){3, 3}, &diagonal, 0),
        text("words", "some text"),
        scope(),
        runs(),
    };
    mat_t *file = Mat_CreateVer(path, NULL, version);
    for (size_t i = 0; i < sizeof variables / sizeof *variables; i++) {
        Mat_VarWrite(file, variables[i], MAT_COMPRESSION_ZLIB);
        Mat_VarFree(variables[i]);
    }
    Mat_Close(file);
}

int main(void)
{
    write_file("matio-7.mat", MAT_FT_MAT5);
    write_file("matio-73.mat", MAT_FT_MAT73);
    return 0;
}
