#include "api/check/checkpoint.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "api/check/rare.h"
#include "api/check/stored.h"
#include "api/report/json.h"
#include "vm/base/clock.h"
#include "vm/base/file.h"

enum { NEWEST_VERSION = 1, DEFAULT_SECONDS_BETWEEN_SAVES = 10 };

// ---- What is stored ----

// One thing on which a check's findings depend. Threads and engines are none.
typedef struct {
    const char *key, *called, *value;
} Setting;

typedef CV_VEC(Setting) Settings;

static Settings settings_of(CvContext *ctx, const CvCheckpointFile *file) {
    static const char *const coverages[] = {"best", "exhaustive", "sampled", "proved"};
    const CvCheck *check = file->check;
    CvText bounds = {.ctx = ctx};
    for (CvRareFigure figure = 0; figure < CV_RARE_FIGURES; figure++)
        if (cv_is_fraction(check->rare_bounds[figure]))
            cv_printf(&bounds, "%s%s %s", bounds.length ? " " : "", cv_rare_options[figure],
                      cv_fraction_text(ctx, check->rare_bounds[figure]));
    Setting all[] = {
        {"part", "the part",
         cv_format(ctx, "%" PRIu64 "/%" PRIu64, check->part + 1, cv_max(1, check->parts))},
        {"coverage", "the coverage", coverages[check->coverage]},
        {"samples", "the number of samples", cv_decimal(ctx, check->samples)},
        {"seed", "the seed", cv_decimal(ctx, check->seed)},
        {"inputs", "the choice of inputs", check->all_inputs ? "all" : "one"},
        {"force", "the choice to force it", check->force ? "yes" : "no"},
        {"input_bits", "the input's length", cv_decimal(ctx, check->input.length)},
        {"claims", "the choice of claims", check->claims ? "all" : "none"},
        {"tape_bits", "the tape's length", cv_decimal(ctx, check->image->tape_length)},
        {"clean_limit", "the limit on clean bits", cv_decimal(ctx, check->image->clean_limit)},
        {"allowed_errors", "the limit on errors", cv_decimal(ctx, check->image->allowed_errors)},
        {"rare_bounds", "the bound on rare errors", bounds.length ? bounds.data : "none"},
        {"max_steps", "the limit on steps", cv_decimal(ctx, check->max_steps)},
        {"max_branches", "the limit on branches", cv_decimal(ctx, check->max_branches)},
        {"fingerprint", "the fingerprint of the program and its input", file->fingerprint},
    };
    return (Settings){cv_copy(ctx, all, CV_COUNT(all), sizeof *all), CV_COUNT(all), CV_COUNT(all)};
}

static void walk_pass(CvNode *outer, const char *key, CvCovered *covered) {
    if (cv_walk_null(outer, key, !covered->rounds))
        return;
    CvNode node = cv_walk_object(outer, key);
    cv_walk_flag(&node, "is_sample", &covered->is_sample);
    cv_walk_count(&node, "rounds", &covered->rounds);
    cv_walk_count(&node, "rounds_done", &covered->rounds_done);
    cv_walk_count(&node, "units_per_input", &covered->units_per_input);
    cv_walk_count(&node, "work", &covered->work);
    covered->has_violation = !cv_walk_null(&node, "round_of_violation", !covered->has_violation);
    if (covered->has_violation)
        cv_walk_count(&node, "round_of_violation", &covered->round_of_violation);
    cv_walk_bits(&node, "reached", &covered->reached);
    cv_walk_tally(&node, &covered->tally);
    cv_walk_details(&node, &covered->tally);
    cv_walk_end(&node);
}

// Gives the version. Of another version it reads no more than that.
static uint64_t walk_checkpoint(CvNode *root, Settings settings, CvCovered passes[]) {
    CvNode node = cv_walk_object(root, "checkpoint");
    uint64_t version = NEWEST_VERSION;
    cv_walk_count(&node, "version", &version);
    if (version != NEWEST_VERSION)
        return version;
    CvNode of_check = cv_walk_object(&node, "check");
    CV_EACH (setting, settings)
        cv_walk_text(&of_check, setting->key, &setting->value);
    cv_walk_end(&of_check);
    walk_pass(&node, "audited_pass", &passes[CV_AUDITED_PASS]);
    walk_pass(&node, "claims_pass", &passes[CV_CLAIMS_PASS]);
    uint64_t checksum = node.sum, stored = checksum;
    cv_walk_count(&node, "checksum", &stored);
    root->walk->damaged |= stored != checksum;
    cv_walk_end(&node);
    return version;
}

// ---- Saving ----

static bool write_checkpoint(CvContext *ctx, CvCheckpointFile *file) {
    CvPrinter printer = {.text.ctx = ctx};
    CvWalk walk = {.ctx = ctx, .printer = &printer};
    CvNode root = {.walk = &walk};
    cv_json_object(&printer, NULL);
    walk_checkpoint(&root, settings_of(ctx, file), file->checkpoint.passes);
    cv_json_end_report(&printer);
    return ctx->host->save_file(ctx, file->path, printer.text.data, printer.text.length);
}

// Each save has a context of its own, since a long check makes many.
typedef struct {
    CvContext ctx;
    CvCheckpointFile *file;
    bool saved;
} Saving;

static void save(void *data) {
    Saving *saving = data;
    saving->saved = write_checkpoint(&saving->ctx, saving->file);
}

// A full disk is no reason to give up the check, and may have room again by the next time.
static void save_if_due(void *data, bool is_last) {
    CvCheckpointFile *file = data;
    if (!is_last && fabs(cv_seconds_now() - file->last_saved) < file->seconds_between_saves)
        return;
    Saving saving = {.ctx = cv_context_within(file->ctx), .file = file};
    cv_guard(&saving.ctx, save, &saving);
    file->last_saved = cv_seconds_now();
    if (!saving.saved && !file->has_warned)
        cv_warning(file->ctx, CV_NOWHERE, "the checkpoint was not always saved: %s",
                   saving.ctx.diags.count ? saving.ctx.diags.items[0].message : "out of memory");
    file->has_warned |= !saving.saved;
    cv_context_free(&saving.ctx);
}

// ---- Reading ----

static bool advise(CvContext *ctx) {
    cv_note(ctx, CV_NOWHERE,
            "the file is left as it is; to start afresh, remove it or name another");
    return false;
}

static bool is_of_same_check(const CvCheckpointFile *file, Settings stored) {
    CvContext *ctx = file->ctx;
    Settings own = settings_of(ctx, file);
    for (uint32_t i = 0; i < own.count; i++) {
        const char *there = stored.items[i].value, *here = own.items[i].value;
        if (strcmp(there, here) != 0)
            return cv_error(ctx, CV_NOWHERE,
                            "'%s' is the checkpoint of another check: %s is %s there, and %s here",
                            file->path, own.items[i].called,
                            cv_printable(ctx, there, strlen(there)), here);
    }
    return true;
}

static bool read_checkpoint(CvCheckpointFile *file, const CvSource *source) {
    CvContext *ctx = file->ctx;
    CvWalk walk = {.ctx = ctx};
    CvNode root = {.walk = &walk, .text = source->text};
    Settings stored = settings_of(ctx, file);

    // The JSON reader's own errors are worded for data that people write, so these replace them.
    uint32_t diags = ctx->diags.count, errors = ctx->errors;
    bool is_json = cv_parse_json_object(ctx, source, &root.json);
    bool is_checkpoint = is_json && cv_walk_has(&root, "checkpoint", false);
    uint64_t version = is_checkpoint ? walk_checkpoint(&root, stored, file->checkpoint.passes) : 0;
    ctx->diags.count = diags;
    ctx->errors = errors;

    if (!is_json)
        return cv_error(ctx, CV_NOWHERE,
                        "'%s' is damaged, or is no checkpoint: it is not whole JSON", file->path);
    if (!is_checkpoint)
        return cv_error(ctx, CV_NOWHERE, "'%s' is not a checkpoint", file->path);
    if (walk.damaged)
        return cv_error(ctx, CV_NOWHERE, "'%s' is damaged: its checksum does not match",
                        file->path);
    if (version != NEWEST_VERSION)
        return cv_error(ctx, CV_NOWHERE,
                        "'%s' has checkpoint version %" PRIu64 ", and this catvm reads version %d",
                        file->path, version, NEWEST_VERSION);
    return is_of_same_check(file, stored);
}

bool cv_open_checkpoint(CvContext *ctx, const CvCheck *check, const CvOptions *options,
                        uint64_t fingerprint, CvCheckpointFile *file) {
    static const CvFileLimit limit = {256 << 20, "256 MiB for a checkpoint"};
    *file = (CvCheckpointFile){.checkpoint = {.grown = save_if_due, .data = file},
                               .ctx = ctx,
                               .check = check,
                               .path = options->checkpoint,
                               .fingerprint = cv_format(ctx, "%016" PRIx64, fingerprint),
                               .seconds_between_saves = (double)cv_given_or(
                                   options->checkpoint_every, DEFAULT_SECONDS_BETWEEN_SAVES),
                               .last_saved = cv_seconds_now()};
    if (!CV_HOST_HAS(ctx->host, save_file) || !ctx->host->decode_json_token)
        return cv_error(ctx, CV_NOWHERE, "this host writes no files, so it has no checkpoints");
    CvFileStatus status;
    bool exists = cv_find_file(ctx, file->path, &status);
    if (exists && !status.is_regular)
        return cv_error(ctx, CV_NOWHERE, "a checkpoint must be an ordinary file, and '%s' is not",
                        file->path);
    if (cv_was_read(ctx, file->path))
        return cv_error(ctx, CV_NOWHERE, "writing '%s' would destroy a file that is being read",
                        file->path);
    if (exists && status.size) { // an empty file, as mktemp makes, holds nothing to lose
        const CvSource *source = cv_read_source(ctx, file->path, limit, CV_NOWHERE);
        if (!source || !read_checkpoint(file, source))
            return advise(ctx);
    }
    return write_checkpoint(ctx, file); // now, so that a place that cannot be written costs no time
}

bool cv_close_checkpoint(const CvCheckpointFile *file, const CvFindings *findings) {
    CvContext *ctx = file->ctx;
    if (file->checkpoint.misfits) {
        cv_error(ctx, CV_NOWHERE,
                 "'%s' is the checkpoint of another check: its work is cut into other units",
                 file->path);
        return advise(ctx);
    }
    if (findings->tally.doubts & CV_DOUBTS_OF_COVERAGE && !file->has_warned)
        cv_note(ctx, CV_NOWHERE, "%s",
                file->checkpoint.passes[CV_AUDITED_PASS].rounds_done ||
                        file->checkpoint.passes[CV_CLAIMS_PASS].rounds_done
                    ? cv_format(ctx, "the same check goes on from '%s'", file->path)
                    : "the checkpoint holds no work yet: it saves no part of a proof, nor a "
                      "sample that takes only seconds");
    return true;
}
