#include "vm/analysis/formula/samples.h"

#include "vm/base/bits.h"

#define NO_VALUE CV_UNLIMITED
enum { MOST_TRIES = 100, MOST_EVALUATIONS = 1 << 16 };

static CvWide value_in(const CvAlgebra *algebra, const CvFormula *formula, unsigned sample) {
    CvWide sum = 0;
    CV_EACH (term, *formula) {
        CvWide product = term->coefficient;
        CV_EACH_FACTOR(id, term) {
            CvWide factor = cv_atom(algebra, *id)->samples[sample];
            if (factor == NO_VALUE || __builtin_mul_overflow(product, factor, &product))
                return NO_VALUE;
        }
        if (product <= -NO_VALUE || product >= NO_VALUE)
            return NO_VALUE;
        sum += product;
    }
    return cv_size_in_range(sum) ? sum : NO_VALUE;
}

// A polynomial of `gfpoly` takes too long to find.
static CvWide value_of_atom(const CvAlgebra *algebra, const CvAtom *atom, unsigned sample) {
    if (atom->op == CV_X_SYMBOL || atom->op == CV_X_GFPOLY)
        return NO_VALUE;
    CvWide a = value_in(algebra, atom->parts[0], sample), result;
    if (a != NO_VALUE && atom->op == CV_X_CHOOSE)
        return value_in(algebra, atom->parts[a ? 1 : 2], sample);
    CvWide b = atom->parts[1] ? value_in(algebra, atom->parts[1], sample) : 0;
    return a == NO_VALUE || b == NO_VALUE || cv_apply(atom->op, a, b, &result) ? NO_VALUE : result;
}

void cv_sample_atom(const CvAlgebra *algebra, CvAtom *atom) {
    for (unsigned sample = 0; sample < algebra->sample_count; sample++)
        atom->samples[sample] = value_of_atom(algebra, atom, sample);
}

// Near the least that is allowed, and small ones most often.
static CvWide random_size(CvLimits limits, uint64_t random) {
    CvWide value = (limits.least > -CV_UNLIMITED ? limits.least : 0) +
                   (random >> 8 & cv_mask((unsigned)(random % 8)));
    return value < limits.most ? value : limits.most;
}

static bool try_sample(const CvAlgebra *algebra, unsigned sample, uint64_t seed) {
    for (uint32_t id = 1; id <= algebra->atoms.count; id++) {
        CvAtom *atom = cv_atom(algebra, id);
        atom->samples[sample] = atom->op == CV_X_SYMBOL
                                    ? random_size(atom->limits, cv_splitmix(seed, id))
                                    : value_of_atom(algebra, atom, sample);
    }
    CV_EACH (fact, algebra->facts)
        if (value_in(algebra, *fact, sample) < 0)
            return false;
    return true;
}

void cv_choose_samples(CvAlgebra *algebra) {
    uint64_t tries = cv_min(MOST_TRIES, MOST_EVALUATIONS / (algebra->atoms.count + 1));
    algebra->sample_count = 0;
    for (uint64_t seed = 0; seed < tries * CV_SAMPLES && algebra->sample_count < CV_SAMPLES; seed++)
        algebra->sample_count += try_sample(algebra, algebra->sample_count, seed);
}

bool cv_is_less_in_a_sample(const CvAlgebra *algebra, const CvFormula *a, const CvFormula *b) {
    for (unsigned sample = 0; a && b && sample < algebra->sample_count; sample++) {
        CvWide more = value_in(algebra, b, sample);
        if (more != NO_VALUE && value_in(algebra, a, sample) < more)
            return true;
    }
    return false;
}
