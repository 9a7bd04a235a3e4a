// The operation `check`: whether a program keeps its promise on every tape, coin string and
// witness.
#ifndef CV_API_CHECK_H
#define CV_API_CHECK_H

#include "api/circuit/findings.h"
#include "api/monitor.h"
#include "api/options.h"
#include "api/report/uncharged.h"
#include "check/check.h"

typedef enum { CV_DRAWS_NOTHING, CV_DRAWS_COINS, CV_DRAWS_WITNESS } CvDraws;

typedef enum { CV_CLAIMS_NONE, CV_CLAIMS_CHECKED, CV_CLAIMS_SKIPPED } CvClaimsTaken;

// What was checked, and how. It is the same in every shard of one check.
typedef struct {
    CvCoverage method; // never CV_COVER_BEST
    CvUncharged uncharged;
    uint64_t tape_bits, clean_limit, allowed_errors, max_steps, max_branches;
    CvDraws draws;
    bool varies, against, all_inputs;
    uint64_t inputs;
    uint64_t random_tapes, extreme_tapes, seed; // of a sample
    CvProof proof;
    CvCircuitScope circuit;
    CvClaimsTaken claims;
    CvCoverage claims_method; // CV_COVER_BEST, unless it is not `method`
    CvFraction rare_bounds[CV_RARE_FIGURES];
    const char *would_take;  // how long the work that was refused would take, or NULL
    bool uncountable;        // it was refused for having more cases than can be numbered
    const char *fingerprint; // of the programs, their sizes and their inputs
} CvCheckScope;

// It needs no program, so that shards can be merged anywhere.
typedef struct {
    CvCheckScope scope;
    CvTally tally;
    CvCounterexample counterexample;   // if it has a `violation`
    CvWireExample example;             // the same, of a circuit
    const char *replay, *other_replay; // the catvm commands for its tape and its other tape
    uint64_t part, parts;              // of a shard, from 1; no parts for a whole check
    bool lacks_details;                // it was merged from a shard that has none

    // These follow from the rest, and are drawn afresh after merging.
    unsigned own_doubts;       // beside the tally's
    unsigned unsettled_bounds; // a bit for each CvRareFigure
} CvCheckReport;

// The values are catcheck's exit codes.
typedef enum { CV_HOLDS = 0, CV_VIOLATED = 1, CV_UNKNOWN = 7 } CvVerdict;

// False after a report. `program_path` only names the program in the replay commands.
bool cv_perform_check(CvContext *ctx, const CvProgram *program, const char *program_path,
                      const CvOptions *options, CvMonitor monitor, CvCheckReport *report);

// Its three stages, for a face that shares out the work itself or saves the counterexample's tape.
// `tape_file` is where it will do that, or NULL.
bool cv_read_check_options(CvContext *ctx, const CvOptions *options, CvCheck *check);
bool cv_load_check(CvContext *ctx, const CvProgram *program, const CvOptions *options,
                   CvCheck *check);
bool cv_run_check(CvContext *ctx, const CvCheck *check, const char *program_path,
                  const char *tape_file, const CvOptions *options, CvMonitor monitor,
                  CvCheckReport *report);

typedef struct {
    const char *name;
    CvText bytes; // as they were stored
} CvShardFile;

// False, after a report, unless these are all the parts of one check, once each.
bool cv_merge_shards(CvContext *ctx, const CvShardFile *files, size_t count, CvCheckReport *whole);

// Judges what no single tape can show. That may give a counterexample with no tape and no replay.
void cv_conclude_check(CvContext *ctx, CvCheckReport *report);

uint64_t cv_doubts(const CvCheckReport *report);
CvVerdict cv_verdict(const CvCheckReport *report);
const char *cv_verdict_name(CvVerdict verdict);
CvCoverage cv_coverage_reached(const CvCheckReport *report); // a sample, if it was cut short
CvCoverage cv_claims_coverage(const CvCheckReport *report);

// The less of those two. Whoever reads only the verdict and this must not take sampled claims for
// settled.
CvCoverage cv_least_coverage(const CvCheckReport *report);
const char *cv_coverage_name(CvCoverage coverage);

bool cv_has_one_answer(const CvCheckReport *report);      // which is `tally.least_answer`
const char *cv_proof_text(CvContext *ctx, CvProof proof); // "proved by normal forms and ..."
const char *cv_doubt_text(CvContext *ctx, const CvCheckReport *report);

void cv_print_check(CvPrinter *printer, const CvCheckReport *report);
void cv_print_check_json(CvPrinter *printer, const CvCheckReport *report); // a shard, if it is one

#endif
