// Sets of registers against plain arrays.
#include "tests/support/machine.h"

TestSuite(regset, .timeout = 60);

enum { MEMBERS = 300, SETS = 1500 };

typedef struct {
    CvRegSet set;
    bool has[MEMBERS];
} Twin;

// Each is made from a recent one, so that they share nodes and many contain one another.
static Twin *random_sets(CvRegSets *sets, Dice *dice) {
    Twin *twins = CV_NEW(ctx, Twin, SETS);
    for (uint32_t i = 1; i < SETS; i++) {
        Twin *twin = &twins[i];
        *twin = twins[i - 1 - roll(dice, cv_min(i, 3))];
        uint32_t member = (uint32_t)roll(dice, MEMBERS);
        twin->has[member] = roll(dice, 3) > 0;
        twin->set = cv_set_with(ctx, sets, twin->set, member, twin->has[member]);
    }
    return twins;
}

Test(regset, differences) {
    Dice dice = {1};
    CvRegSets sets = cv_sets_new(ctx, MEMBERS);
    Twin *twins = random_sets(&sets, &dice);
    CvRegSet *known = CV_NEW(ctx, CvRegSet, sets.nodes.count);
    for (int round = 0; round < 5000; round++) {
        const Twin *near = &twins[roll(&dice, SETS - 8)];
        const Twin *a = near + roll(&dice, 8), *b = near + roll(&dice, 8);
        uint32_t expected = CV_NONE;
        bool agree = true;
        for (uint32_t from = MEMBERS; from-- > 0;) {
            expected = a->has[from] && !b->has[from] ? from : expected;
            agree &= cv_set_next_missing(&sets, a->set, b->set, from) == expected;
        }
        cr_assert(agree, "round %d", round);
        cr_assert_eq(cv_set_within(&sets, a->set, b->set, known), expected == CV_NONE);
    }
}

Test(regset, weights) {
    Dice dice = {2};
    CvRegSets sets = cv_sets_new(ctx, MEMBERS);
    Twin *twins = random_sets(&sets, &dice);
    uint32_t of_member[MEMBERS];
    for (uint32_t member = 0; member < MEMBERS; member++)
        of_member[member] = (uint32_t)roll(&dice, 65);
    CvSetWeights weights = {of_member, CV_NEW(ctx, uint32_t, sets.nodes.count)};
    for (const Twin *twin = twins; twin < twins + SETS; twin++) {
        cv_set_weigh(&sets, twin->set, weights);
        bool agree = true;
        for (uint32_t member = 0, total = 0; member < MEMBERS; member++) {
            agree &= cv_set_weight_below(&sets, twin->set, weights, member) == total;
            total += twin->has[member] ? of_member[member] : 0;
        }
        cr_assert(agree, "set %td", twin - twins);
    }
}
