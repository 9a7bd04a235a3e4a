#include "vm/analysis/formula/abbreviate.h"

#include "vm/base/map.h"

enum { LEAST_WEIGHT = 6 }; // that of max(clog2(C), 2), which is just worth a name

static bool is_named(const CvSizeFormulas *sizes, const CvFormula *formula) {
    CV_EACH (constant, sizes->constants)
        if (constant->value == formula)
            return true;
    return false;
}

// The parts of a repeated atom count once, since its name will hide them.
static void count_uses(const CvSizeFormulas *sizes, const CvFormula *formula, uint32_t *uses) {
    CV_EACH (term, *formula) {
        CV_EACH_FACTOR(id, term) {
            const CvAtom *atom = cv_atom(sizes->algebra, *id);
            bool is_new = uses[*id]++ == 0;
            for (unsigned i = 0; is_new && i < cv_expr_ops[atom->op].arity; i++)
                count_uses(sizes, atom->parts[i], uses);
        }
    }
}

void cv_abbreviate(CvSizeFormulas *sizes, const CvFormula *formula) {
    CvContext *ctx = sizes->algebra->ctx;
    uint32_t *uses = CV_NEW(ctx, uint32_t, sizes->algebra->atoms.count + 1), number = 0;
    count_uses(sizes, formula, uses);
    for (uint32_t id = 1; id <= sizes->algebra->atoms.count; id++) {
        const CvAtom *atom = cv_atom(sizes->algebra, id);
        if (uses[id] < 2 || atom->weight < LEAST_WEIGHT || is_named(sizes, atom->alone))
            continue;
        CvName name;
        do
            name = cv_intern(ctx, cv_format(ctx, "x%u", ++number));
        while (cv_symbol_named(sizes->program, name) != CV_NONE);
        CV_PUSH(ctx, sizes->constants, {name, atom->alone});
    }
}
