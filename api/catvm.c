#include "api/catvm.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "api/open.h"
#include "api/read/json_data.h"
#include "api/system/system.h"
#include "vm/base/file.h"
#include "vm/base/map.h"
#include "vm/run/audit.h"
#include "vm/run/engine.h"

#define SAME_STATUS(name) _Static_assert((int)CATVM_##name == (int)CV_##name, #name)
SAME_STATUS(OK);
SAME_STATUS(NOT_RESTORED);
SAME_STATUS(CLEAN_OVERFLOW);
SAME_STATUS(CAT_BOUNDS);
SAME_STATUS(FAULT);
SAME_STATUS(STEP_LIMIT);

enum {
    SETTING_COUNT = CATVM_SET_NATIVE + 1,
    BITS_COUNT = CATVM_BITS_WITNESS + 1,
    FIGURE_COUNT = CATVM_WITNESS_USED + 1,
    MOST_DATA_BYTES = 256 << 20,
};

static const char no_memory[] = "catvm: error: the host has too little memory for this\n";

struct Catvm {
    CvContext ctx; // holds the program, `symbols` and `params`
    const CvProgram *program;
    CvMap symbols;   // by spelling, since names from other contexts are other pointers
    CvGiven *params; // by symbol

    // What can be replaced comes from malloc, so that a handle does not grow with use.
    CvGiven settings[SETTING_COUNT];
    CvBits bits[BITS_COUNT]; // without words unless given
    char *json, *message;
    bool lacked_memory;

    CvState state; // after a run, only its tape and output are good
    uint64_t figures[FIGURE_COUNT];
};

// One call of the interface: its arguments, and what it must give back even if memory runs out.
typedef struct Call {
    bool (*work)(struct Call *call);
    const char *text;
    const void *bytes;
    unsigned which;
    CvWide number;

    Catvm *vm;
    CvContext *ctx;
    CvEngine *engine;
    CatvmStatus status;
    bool succeeded;
} Call;

static bool open_program(Call *call) {
    Catvm *vm = call->vm;
    if (!call->text)
        return cv_error(call->ctx, CV_NOWHERE, "the path is NULL");
    const char *path = cv_format(call->ctx, "%s", call->text);
    const CvProgram *program = cv_open_program(call->ctx, path, (CvFolders){0});
    if (!program)
        return false;
    vm->params = CV_NEW(call->ctx, CvGiven, program->symbols.count);
    for (uint32_t id = 0; id < program->symbols.count; id++) {
        CvName name = program->symbols.items[id].name;
        *cv_map_slot(call->ctx, &vm->symbols, name, strlen(name)) = id;
    }
    vm->program = program;
    return true;
}

static bool set_number(Call *call) {
    if (call->which >= SETTING_COUNT)
        return cv_error(call->ctx, CV_NOWHERE, "there is no setting %u", call->which);
    call->vm->settings[call->which] = (CvGiven){true, call->number};
    return true;
}

static bool set_param(Call *call) {
    Catvm *vm = call->vm;
    const char *name = call->text ? call->text : "";
    uint32_t id = cv_map_get(&vm->symbols, name, strlen(name));
    if (id != CV_NONE && vm->program->symbols.items[id].kind == CV_PARAM) {
        vm->params[id] = (CvGiven){true, call->number};
        return true;
    }
    CvSuggestion suggestion = {.typed = name};
    CV_EACH (symbol, vm->program->symbols)
        if (symbol->kind == CV_PARAM)
            cv_suggest(&suggestion, symbol->name);
    return cv_error(call->ctx, CV_NOWHERE, "the program has no parameter '%s'%s", name,
                    cv_did_you_mean(call->ctx, &suggestion));
}

static bool set_bits(Call *call) {
    if (call->which >= BITS_COUNT)
        return cv_error(call->ctx, CV_NOWHERE, "there is no string of bits %u", call->which);
    CvBits bits = {0};
    if (call->bytes) {
        bits.length = (uint64_t)call->number;
        if (bits.length > CV_MAX_TAPE_BITS)
            return cv_error(call->ctx, CV_NOWHERE,
                            "%" PRIu64 " bits are past the limit of 2^34 bits", bits.length);
        bits.words = calloc(cv_words_for(bits.length), sizeof *bits.words);
        if (!bits.words)
            cv_out_of_memory(call->ctx);
        memcpy(bits.words, call->bytes, (bits.length + 7) / 8);
        bits.words[bits.length / 64] &= cv_mask(bits.length % 64);
    }
    free(call->vm->bits[call->which].words);
    call->vm->bits[call->which] = bits;
    return true;
}

static char *duplicate(CvContext *ctx, const char *text) {
    char *copy = strdup(text);
    if (!copy)
        cv_out_of_memory(ctx);
    return copy;
}

static bool set_data(Call *call) {
    char *json = call->text ? duplicate(call->ctx, call->text) : NULL;
    free(call->vm->json);
    call->vm->json = json;
    return true;
}

static const CvDataset *read_data(CvContext *ctx, const Catvm *vm) {
    size_t length = strlen(vm->json);
    if (length > MOST_DATA_BYTES) {
        cv_error(ctx, CV_NOWHERE, "the data is past the limit of 256 MiB");
        return NULL;
    }
    CvDataset *data = CV_NEW(ctx, CvDataset, 1);
    const CvSource *source = cv_source_from_bytes(ctx, "data", vm->json, length);
    if (!source || !cv_read_json_data(ctx, source, data))
        return NULL;
    CV_EACH (member, data->members) {
        uint32_t id = cv_map_get(&vm->symbols, member->name, strlen(member->name));
        if (id != CV_NONE)
            member->name = vm->program->symbols.items[id].name;
    }
    return data;
}

static const CvImage *load(CvContext *ctx, const Catvm *vm, CvBits *input) {
    const CvBits *raw = &vm->bits[CATVM_BITS_INPUT], *tape = &vm->bits[CATVM_BITS_TAPE];
    CvLoadRequest request = {.raw_input = raw->words ? raw : NULL,
                             .tape_length = vm->settings[CATVM_SET_CAT],
                             .allowed_errors = vm->settings[CATVM_SET_ERRORS],
                             .clean_limit = vm->settings[CATVM_SET_CLEAN]};
    if (tape->words && !request.tape_length.known)
        request.tape_length = (CvGiven){true, tape->length};
    if (tape->words && tape->length < request.tape_length.value) {
        cv_error(ctx, CV_NOWHERE, "the tape has %" PRIu64 " bits, fewer than the %s asked for",
                 tape->length, cv_decimal(ctx, request.tape_length.value));
        return NULL;
    }
    for (uint32_t id = 0; id < vm->program->symbols.count; id++)
        if (vm->params[id].known)
            CV_PUSH(ctx, request.defines.members,
                    {.name = vm->program->symbols.items[id].name, .number = vm->params[id].value});
    if (vm->json)
        request.data = read_data(ctx, vm);
    return !vm->json || request.data ? cv_load(ctx, vm->program, &request, input) : NULL;
}

static CvStream given_or_random(CvBits given, uint64_t seed) {
    return given.words ? (CvStream){{.kind = CV_FILL_GIVEN, .given = given}, given.length, 0}
                       : (CvStream){{.kind = CV_FILL_RANDOM, .seed = seed}, UINT64_MAX, 0};
}

static void record_figures(Catvm *vm, uint64_t errors) {
    const CvState *state = &vm->state;
    vm->figures[CATVM_RESULT] = state->end == CV_HALTED ? state->result : 0;
    vm->figures[CATVM_STEPS] = state->steps;
    vm->figures[CATVM_PEAK_CLEAN] = state->peak;
    vm->figures[CATVM_CONTROL_BITS] = cv_control_bits(vm->program);
    vm->figures[CATVM_INPUT_LENGTH] = state->image->input_length;
    vm->figures[CATVM_TAPE_LENGTH] = state->image->tape_length;
    vm->figures[CATVM_TAPE_ERRORS] = errors;
    vm->figures[CATVM_ALLOWED_ERRORS] = state->image->allowed_errors;
    vm->figures[CATVM_COINS_USED] = state->coins.used;
    vm->figures[CATVM_WITNESS_USED] = state->witness.used;
}

static bool run(Call *call) {
    Catvm *vm = call->vm;
    CvBits input;
    const CvImage *image = load(call->ctx, vm, &input);
    if (!image)
        return false;
    CvEngineKind kind = vm->settings[CATVM_SET_NATIVE].value ? CV_ENGINE_AUTO : CV_ENGINE_INTERP;
    call->engine = cv_engine_new(call->ctx, image, kind, false);

    CvState *state = &vm->state;
    uint64_t seed = (uint64_t)vm->settings[CATVM_SET_SEED].value;
    CvFill tape = given_or_random(vm->bits[CATVM_BITS_TAPE], seed).bits;
    cv_state_init(state, image, input);
    cv_fill_into(&tape, state->tape);
    state->coins = given_or_random(vm->bits[CATVM_BITS_COINS], ~seed);
    if (vm->bits[CATVM_BITS_WITNESS].words)
        state->witness = given_or_random(vm->bits[CATVM_BITS_WITNESS], 0);

    CvGiven limit = vm->settings[CATVM_SET_MAX_STEPS];
    cv_run(call->engine, state, limit.known ? (uint64_t)limit.value : UINT64_MAX);
    cv_settle(call->engine, state);
    CvAudit audit = cv_audit(call->ctx, state, &tape);
    if (state->end != CV_HALTED && state->end != CV_RUNNING)
        cv_report_fault(call->ctx, state);
    record_figures(vm, audit.errors);
    call->status = (CatvmStatus)audit.status;
    return true;
}

static void work_and_report(void *data) {
    Call *call = data;
    call->succeeded = call->vm->program || call->work == open_program
                          ? call->work(call)
                          : cv_error(call->ctx, CV_NOWHERE, "no program is open");
    if (call->ctx->diags.count)
        call->vm->message = duplicate(call->ctx, cv_take_diags(call->ctx, "catvm", false));
}

// Works in the call's own context if it names one, and otherwise in one that ends with the call.
static bool attempt(Catvm *vm, Call *call) {
    if (!vm)
        return false;
    CvContext passing = {0};
    free(vm->message);
    vm->message = NULL;
    call->vm = vm;
    call->ctx = call->ctx ? call->ctx : &passing;
    call->ctx->host = &cv_system_host;
    vm->lacked_memory = !cv_guard(call->ctx, work_and_report, call);
    cv_engine_free(call->engine);
    cv_context_free(&passing);
    call->ctx = NULL;
    return call->succeeded && !vm->lacked_memory;
}

static void forget_audit(Catvm *vm) {
    cv_state_free(&vm->state);
    memset(vm->figures, 0, sizeof vm->figures);
}

// All but the message.
static void forget_program(Catvm *vm) {
    forget_audit(vm);
    cv_context_free(&vm->ctx);
    for (int i = 0; i < BITS_COUNT; i++)
        free(vm->bits[i].words);
    free(vm->json);
    *vm = (Catvm){.message = vm->message, .lacked_memory = vm->lacked_memory};
}

Catvm *catvm_new(void) {
    return calloc(1, sizeof(Catvm));
}

void catvm_free(Catvm *vm) {
    if (!vm)
        return;
    forget_program(vm);
    free(vm->message);
    free(vm);
}

bool catvm_open(Catvm *vm, const char *path) {
    if (!vm)
        return false;
    forget_program(vm);
    if (attempt(vm, &(Call){.work = open_program, .text = path, .ctx = &vm->ctx}))
        return true;
    forget_program(vm);
    return false;
}

bool catvm_set(Catvm *vm, CatvmSetting setting, uint64_t value) {
    return attempt(vm, &(Call){.work = set_number, .which = setting, .number = value});
}

bool catvm_set_param(Catvm *vm, const char *name, int64_t value) {
    return attempt(vm, &(Call){.work = set_param, .text = name, .number = value});
}

bool catvm_set_bits(Catvm *vm, CatvmBits which, const void *bytes, uint64_t bit_count) {
    return attempt(vm,
                   &(Call){.work = set_bits, .which = which, .bytes = bytes, .number = bit_count});
}

bool catvm_set_data(Catvm *vm, const char *json) {
    return attempt(vm, &(Call){.work = set_data, .text = json});
}

CatvmStatus catvm_run(Catvm *vm) {
    if (!vm)
        return CATVM_ERROR;
    forget_audit(vm);
    Call call = {.work = run};
    if (attempt(vm, &call))
        return call.status;
    forget_audit(vm);
    return CATVM_ERROR;
}

uint64_t catvm_figure(const Catvm *vm, CatvmFigure figure) {
    return vm && (unsigned)figure < FIGURE_COUNT ? vm->figures[figure] : 0;
}

const uint64_t *catvm_output(const Catvm *vm, size_t *count) {
    if (count)
        *count = vm ? vm->state.output_count : 0;
    return vm ? vm->state.output : NULL;
}

const uint8_t *catvm_final_tape(const Catvm *vm) {
    return vm ? (const uint8_t *)vm->state.tape.words : NULL;
}

const char *catvm_message(const Catvm *vm) {
    return !vm || vm->lacked_memory ? no_memory : vm->message ? vm->message : "";
}
