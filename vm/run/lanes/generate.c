// C for a kernel. It takes one vector of lanes through all the operations, so that rows become the
// processor's registers. The text names its instruction set, and the text is the cache's key.
#include <inttypes.h>

#include "vm/base/text.h"
#include "vm/run/lanes/kernel.h"
#include "vm/run/native/abi.h"

static const char *const names[] = {
#define X(name, formula) #name,
    CV_LANE_OPERATIONS(X)
#undef X
};

// Words tend to form one long chain, in which each operation waits for the last. So a short kernel
// takes several vectors through each operation together.
enum { MOST_COPIES = 4, MOST_COPIED_OPERATIONS = 400 };

typedef struct {
    CvText out;
    const CvKernel *kernel;
    const char **rows[MOST_COPIES]; // how each copy names each row
} Printer;

static void print_heading(Printer *printer, unsigned vector_bytes) {
    CvText *out = &printer->out;
    unsigned lane_bits = printer->kernel->lane_bits;
#define X(name, formula) cv_puts(out, "#define " #name "(a, b, c, k) (" #formula ")\n");
    CV_LANE_OPERATIONS(X)
#undef X
    cv_puts(out, "#pragma GCC optimize(\"O1\")\n"); // as fast here, and compiled sooner
    if (vector_bytes == 32)
        cv_puts(out, "__attribute__((target(\"avx2,popcnt\")))\n");
    cv_puts(out, "void " CV_NATIVE_ENTRY "(void *memory, __UINT32_TYPE__ *counts) {\n");
    cv_printf(out, "typedef __UINT%u_TYPE__ Lane;\n", lane_bits == 1 ? 64 : lane_bits);
    cv_printf(out, "typedef Lane Vector __attribute__((vector_size(%u)));\n", vector_bytes);
    cv_printf(out, "enum { LANES = sizeof(Vector) / sizeof(Lane), VECTORS = %u, COUNTS = %u };\n",
              CV_ROW_BYTES / vector_bytes, printer->kernel->counts);
    cv_puts(out, "Vector (*rows)[VECTORS] = memory, sums[COUNTS] = {{0}};\n");
}

static const char **name_rows(Printer *printer, unsigned copy) {
    CvContext *ctx = printer->out.ctx;
    const CvKernel *kernel = printer->kernel;
    const char **rows = CV_NEW(ctx, const char *, kernel->rows);
    CV_EACH (constant, kernel->constants)
        rows[constant->row] = cv_format(ctx, "((Vector){0} + (Lane)%#" PRIx64 "U)",
                                        cv_in_every_lane(kernel->lane_bits, constant->number));
    CV_EACH (field, kernel->fields)
        rows[field->row] = cv_format(ctx, "rows[%u][i + %u]", field->row, copy);
    for (uint32_t row = 0; row < kernel->rows; row++) {
        if (rows[row])
            continue;
        rows[row] = cv_format(ctx, "r%u_%u", row, copy);
        cv_printf(&printer->out, "Vector %s;\n", rows[row]);
    }
    return rows;
}

static void print_operation(Printer *printer, CvRowOp op, unsigned copy) {
    const char *const *rows = printer->rows[copy];
    cv_printf(&printer->out, "%s = %s(%s, %s, %s, %u)", rows[op.to], names[op.op], rows[op.a],
              rows[op.b], rows[op.c], op.distance);
    if (op.is_cut)
        cv_printf(&printer->out, " & (Lane)%#" PRIx64 "U", cv_mask(op.width));
    cv_puts(&printer->out, ";\n");
}

// Wide lanes add up their own counts, which fit since a row has few vectors. Sliced lanes cannot,
// so they are counted when their rows are whole.
static void print_count(Printer *printer, CvRowOp op, unsigned copy) {
    const char *const *rows = printer->rows[copy];
    if (printer->kernel->lane_bits == 1)
        cv_printf(&printer->out, "counted[%u][i + %u] =", op.to, copy);
    else
        cv_printf(&printer->out, "sums[%u] +=", op.to);
    cv_printf(&printer->out, " %s & %s;\n", rows[op.a], rows[op.b]);
}

static void print_kept_rows(Printer *printer, unsigned copy) {
    CV_EACH (bits, printer->kernel->kept)
        CV_EACH (kept, *bits)
            if (kept->bit == 0)
                cv_printf(&printer->out, "rows[%u][i + %u] = %s;\n", kept->row, copy,
                          printer->rows[copy][kept->row]);
}

static unsigned copies_of(const CvKernel *kernel) {
    unsigned copies = kernel->lane_bits == 1 ? 1 : MOST_COPIES;
    while (copies > 1 && copies * kernel->ops.count > MOST_COPIED_OPERATIONS)
        copies /= 2;
    return copies;
}

const char *cv_kernel_c(CvContext *ctx, const CvKernel *kernel, unsigned vector_bytes) {
    Printer printer = {.out.ctx = ctx, .kernel = kernel};
    CvText *out = &printer.out;
    unsigned copies = copies_of(kernel);
    print_heading(&printer, vector_bytes);
    cv_printf(out, "Vector (*counted)[VECTORS] = rows + %u;\n", kernel->rows);
    for (unsigned copy = 0; copy < copies; copy++)
        printer.rows[copy] = name_rows(&printer, copy);
    cv_printf(out, "for (int i = 0; i < VECTORS; i += %u) {\n", copies);
    CV_EACH (op, kernel->ops)
        for (unsigned copy = 0; copy < copies; copy++)
            (op->op == CV_LANE_COUNT ? print_count : print_operation)(&printer, *op, copy);
    for (unsigned copy = 0; copy < copies; copy++)
        print_kept_rows(&printer, copy);
    cv_puts(out, "}\nfor (int n = 0; n < COUNTS; n++) {\n__UINT32_TYPE__ count = 0;\n");
    if (kernel->lane_bits == 1)
        cv_puts(out, "#pragma GCC unroll 8\nfor (int i = 0; i < VECTORS * LANES; i++)\n"
                     "count += __builtin_popcountll(((Lane *)counted[n])[i]);\n");
    else
        cv_puts(out, "for (int i = 0; i < LANES; i++)\ncount += ((Lane *)&sums[n])[i];\n");
    cv_puts(out, "counts[n] = count;\n}\n}\n");
    return cv_string(out);
}
