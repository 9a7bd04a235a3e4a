// The rules on ranges and rings. A proof notes which it has used, so that the tests can show that
// their random programs reach each.
#ifndef CV_PROVE_RULES_H
#define CV_PROVE_RULES_H

#include "check/prove/term.h"

typedef enum {
    CV_RULE_IMPLIED_TEST,
    CV_RULE_PIGEONHOLE,
    CV_RULE_WHOLE_RUN,
    CV_RULE_SHIFTS_APART,
    CV_RULE_CHOSEN_RESIDUE,
    CV_RULE_SIGNED_SUMMAND,
    CV_RULE_MOVED_OFFSET,
    CV_RULE_SETTLED_CARRY,
    CV_RULE_ENDINGS_ALIKE,
    CV_RING_RULES,
} CvRingRule;

// Gives back whether the rule applies.
static inline bool cv_note_rule(CvTerms *terms, CvRingRule rule, bool applies) {
    terms->rules_used |= (unsigned)applies << rule;
    return applies;
}

#endif
