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

typedef struct {
    CvText out;
    const CvKernel *kernel;
    const char **rows; // how each is read
} Printer;

static void print_heading(Printer *printer, unsigned vector_bytes) {
    CvText *out = &printer->out;
    unsigned lane_bits = printer->kernel->lane_bits;
#define X(name, formula) cv_puts(out, "#define " #name "(a, b, c, k) (" #formula ")\n");
    CV_LANE_OPERATIONS(X)
#undef X
    if (vector_bytes == 32)
        cv_puts(out, "__attribute__((target(\"avx2,popcnt\")))\n");
    cv_puts(out, "void " CV_NATIVE_ENTRY "(void *memory, __UINT32_TYPE__ *counts) {\n");
    cv_printf(out, "typedef __UINT%u_TYPE__ Lane;\n", lane_bits == 1 ? 64 : lane_bits);
    cv_printf(out, "typedef Lane Vector __attribute__((vector_size(%u)));\n", vector_bytes);
    cv_printf(out, "enum { LANES = sizeof(Vector) / sizeof(Lane), VECTORS = %u, COUNTS = %u };\n",
              CV_ROW_BYTES / vector_bytes, printer->kernel->counts);
    cv_puts(out, "Vector (*rows)[VECTORS] = memory, sums[COUNTS] = {{0}};\n");
}

static void name_rows(Printer *printer) {
    CvContext *ctx = printer->out.ctx;
    const CvKernel *kernel = printer->kernel;
    printer->rows = CV_NEW(ctx, const char *, kernel->rows);
    CV_EACH (constant, kernel->constants)
        printer->rows[constant->row] =
            cv_format(ctx, "((Vector){0} + (Lane)%#" PRIx64 "U)",
                      cv_in_every_lane(kernel->lane_bits, constant->number));
    CV_EACH (field, kernel->fields)
        printer->rows[field->row] = cv_format(ctx, "rows[%u][i]", field->row);
    for (uint32_t row = 0; row < kernel->rows; row++) {
        if (printer->rows[row])
            continue;
        printer->rows[row] = cv_format(ctx, "r%u", row);
        cv_printf(&printer->out, "Vector r%u;\n", row);
    }
}

static void print_operation(Printer *printer, CvRowOp op) {
    const char *const *rows = printer->rows;
    cv_printf(&printer->out, "%s = %s(%s, %s, %s, %u)", rows[op.to], names[op.op], rows[op.a],
              rows[op.b], rows[op.c], op.distance);
    if (op.is_cut)
        cv_printf(&printer->out, " & (Lane)%#" PRIx64 "U", cv_mask(op.width));
    cv_puts(&printer->out, ";\n");
}

// Wide lanes add up their own counts, which fit since a row has few vectors. Sliced lanes cannot,
// so they are counted when their rows are whole.
static void print_count(Printer *printer, CvRowOp op) {
    bool is_sliced = printer->kernel->lane_bits == 1;
    cv_printf(&printer->out, is_sliced ? "counted[%u][i] =" : "sums[%u] +=", op.to);
    cv_printf(&printer->out, " %s & %s;\n", printer->rows[op.a], printer->rows[op.b]);
}

static void print_kept_rows(Printer *printer) {
    CV_EACH (bits, printer->kernel->kept)
        CV_EACH (kept, *bits)
            if (kept->bit == 0)
                cv_printf(&printer->out, "rows[%u][i] = %s;\n", kept->row,
                          printer->rows[kept->row]);
}

const char *cv_kernel_c(CvContext *ctx, const CvKernel *kernel, unsigned vector_bytes) {
    Printer printer = {.out.ctx = ctx, .kernel = kernel};
    CvText *out = &printer.out;
    print_heading(&printer, vector_bytes);
    cv_printf(out, "Vector (*counted)[VECTORS] = rows + %u;\n", kernel->rows);
    name_rows(&printer);
    cv_puts(out, "for (int i = 0; i < VECTORS; i++) {\n");
    CV_EACH (op, kernel->ops)
        (op->op == CV_LANE_COUNT ? print_count : print_operation)(&printer, *op);
    print_kept_rows(&printer);
    cv_puts(out, "}\nfor (int n = 0; n < COUNTS; n++) {\n__UINT32_TYPE__ count = 0;\n");
    if (kernel->lane_bits == 1)
        cv_puts(out, "#pragma GCC unroll 8\nfor (int i = 0; i < VECTORS * LANES; i++)\n"
                     "count += __builtin_popcountll(((Lane *)counted[n])[i]);\n");
    else
        cv_puts(out, "for (int i = 0; i < LANES; i++)\ncount += ((Lane *)&sums[n])[i];\n");
    cv_puts(out, "counts[n] = count;\n}\n}\n");
    return cv_string(out);
}
