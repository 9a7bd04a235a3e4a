// The gallery's claims hold on its samples, and a slip breaks the one that it should.
#include "tests/support/shell.h"

TestSuite(gallery_claims, .timeout = 120, .init = enter_sandbox, .fini = leave_sandbox);

#define SAMPLES "programs/gallery/samples/"
#define ROADS "--graph " SAMPLES "roads.txt"
#define RIVERS "-D K=10 --graph " SAMPLES "rivers.txt"
#define TREE "--data " SAMPLES "tree.json"
#define FIBONACCI "--data " SAMPLES "fibonacci.json"
#define VOTES "--data " SAMPLES "votes.json"
#define GATES "--data " SAMPLES "gates.json"
#define VANDERMONDE "--data " SAMPLES "vandermonde.json"
#define KEYS "--data " SAMPLES "keys.json"
#define SUBSETS "--data " SAMPLES "subsets.json"
#define BEAVER "--data " SAMPLES "beaver4.json"

static const struct {
    const char *program, *options;
    const char *slip;  // for sed
    const char *claim; // words on the line that is to fail
} slips[] = {
    {"reach", ROADS, "s/!= 0) { accept/> 1) { accept/", "has_path()"},
    {"reach", ROADS, "s/add(new.to.e../add(new[from[e]]/", "change == walks"},
    {"reach_random", ROADS " -D S=7 -D T=0", "s/halt count != 0/halt count == 0/", "has_path()"},
    {"reach_random", ROADS, "s/R.0..S. += b/R[1][S] += b/", "count_walks(p)"},
    {"reach_random", ROADS " --tape ones", "/while (!suits/d", "assert all"},
    {"reach_random", ROADS, "s/within { push(1, p); } do/push(1, p);/", "restores R"},
    {"reach_guess", ROADS " -D S=7 -D T=0 --witness 0000", "s/|| from.e. != at//", "old(at)"},
    {"reach_guess", ROADS " -D S=7 -D T=0 --witness 0000", "s/if (at == T)/if (at != T)/",
     "has_path()"},
    {"savitch", ROADS, "s/u == v || //", "distance[v]"},
    {"savitch", ROADS, "s/search(middle, v/search(u, v/", "distance[v]"},
    {"savitch", ROADS, "s/k - 1)/k)/", "depth"},
    {"savitch", ROADS, "s/halt found/halt !found/", "distance[T]"},
    {"walk", RIVERS, "s/turn = R.at. % turn/turn = R[at] % 2 % turn/", "expected"},
    {"walk", RIVERS, "s/turn == 0) { return/turn <= 2) { return/", "degree[at]"},
    {"tree_eval", TREE, "s/for w in 1 /for w in 2 /", "wanted[i]"},
    {"tree_eval", TREE, "s/within { scale(w); } do/A[0] ^= 1; &/", "restores A"},
    {"tree_eval", TREE, "s/value.i. ^=/value[i + 1] ^=/", "values[1]"},
    {"matrix_product", FIBONACCI, "s/X.i..k. . Y.k..j./X[i][k] * Y[k][k]/", "wanted[i][j]"},
    {"matrix_product", FIBONACCI, "/undo add(Y, Z, X/d", "restores X"},
    {"matrix_product", FIBONACCI, "/entry -= /d", "product[I][J]"},
    {"threshold", VOTES, "/Z += 1;/d", "ones() == j"},
    {"threshold", VOTES, "s/for j in T /for j in T + 1 /", "ones() >= T"},
    {"threshold", VOTES, "s/Z += 1;/& X += 1;/", "restores X"},
    {"circuit", GATES, "s/(s + j) % F/(s - j) % F/", "ensure all k"},
    {"circuit", GATES, "s/within { add_row(row - 1); } do/add_row(row - 1);/", "ensure all k"},
    {"circuit", GATES, "s/add_row(row - 1)/add_row(row)/", "depth"},
    {"circuit", GATES, "s/value += R.D..0./&  + 1/", "values[D][0]"},
    {"determinant", VANDERMONDE, "s/R.l + 1..u..u. -=/R[l + 1][u][u] +=/", "clow_sum()"},
    {"determinant", VANDERMONDE, "s/within { push(0); } do/push(0);/", "restores Z"},
    {"determinant", VANDERMONDE, "s/M % 2 == 1/M % 2 == 0/", "by_matrix_products()"},
    {"distinct", KEYS " --tape zeros", "s/{ return 0; }/{ return 1; }/", "assert all"},
    {"distinct", KEYS " --tape ones", "/= (j << L | i) << 1/d", "a bit shorter"},
    {"distinct", KEYS " --tape ones", "/table.t..j. = table.t..i.;/s/i.;/i] - 1;/",
     "restores table"},
    {"distinct", KEYS " --tape zeros", "s/|= 1/^= 1/", "count_plainly()"},
    {"distinct", KEYS, "s/is_new = 0/is_new = 1/", "count_plainly()"},
    {"subset_sums", SUBSETS, "s/for k in 0 /for k in 1 /", "old(R)"},
    {"subset_sums", SUBSETS, "s/y.S. -= /y[S] += /", "old(y[S])"},
    {"subset_sums", SUBSETS, "s/within { transform(); } do/transform();/", "restores R"},
    {"turing", BEAVER, "s/ones += cells/ones ^= cells/", "sum i"},
    {"turing", BEAVER, "s/^    run();//", "may_leave"},
};

Test(gallery_claims, each_slip_breaks_its_claim) {
    for (size_t i = 0; i < CV_COUNT(slips); i++) {
        const char *path = cv_format(ctx, "programs/gallery/%s.cat", slips[i].program);
        const char *options = slips[i].options;
        cr_expect_str_empty(expect_exit(0, "catvm %s %s", path, options).err);
        expect_exit(0, "sed '%s' %s >slip.cat", slips[i].slip, path);
        Shell run = shell("catvm --json --max-steps 10000000 slip.cat %s", options);
        cr_expect_eq(run.status, 8, "%s: %s", slips[i].slip, run.err);
        if (run.status != 8)
            continue;
        const char *line = shell("sed -n %sp slip.cat", json_member(run.out, "/claim/line")).out;
        cr_expect(strstr(line, slips[i].claim), "%s breaks %s", slips[i].slip, line);
    }
}

// Walks leave this cycle before they are long enough to be a fault.
Test(gallery_claims, walk_claims_no_estimate_if_it_reaches_a_cycle) {
    write_text("loop.txt", "0 0\n0 1\n1 3\n");
    const char *run = "catvm programs/gallery/walk.cat --graph loop.txt -D K=4 --json";
    cr_assert_str_eq(shell("%s", run).out, shell("%s --no-claims", run).out);
}
