// Whether lanes are worth their making, and their kernel worth compiling. Costs are in steps of the
// interpreter. They decide only how long a check takes, never what it reports.
#include "check/lanes/lanes.h"

#include <math.h>

#include "check/lanes/model.h"
#include "check/lanes/trial.h"
#include "check/rare.h"
#include "vm/base/host.h"

#define LEAST_WORK 2e6
#define COST_OF_EFFORT 150.0
#define COST_OF_FILLING 2.0 // one field for one unit
#define COST_OF_A_COMPILER 3e7
#define COST_OF_COMPILING_A_ROW 8e4

enum {
    SHARE_FOR_MAKING = 8, // a model that comes to nothing costs at most this part of the work
    MOST_EFFORT = 1 << 20,
    TIMES_THE_USUAL_RUN = 8,
    LEAST_PATIENCE = 1000,
    MOST_ROWS = 1 << 14,
    LONGEST_COMPILED_KERNEL = 10000,
    RUNS_FOR_EACH_INPUT = 3,
    SLICED_FIELDS_PER_FILLING = 8,
};

typedef struct {
    CvLanes *lanes;
    CvContext scratch;
    CvLaneRequest request;
} Preparation;

static double units_of(const CvPlan *plan) {
    return (double)plan->inputs * (double)plan->units_per_input;
}

static uint64_t effort_for(const CvLaneRequest *request) {
    const CvLaneTrial *trial = request->shared->check->lane_trial;
    if (trial)
        return trial->effort ? trial->effort : MOST_EFFORT;
    double effort = fmax(request->plan->work, LEAST_WORK) / SHARE_FOR_MAKING / COST_OF_EFFORT;
    return (uint64_t)fmin(effort, MOST_EFFORT);
}

static bool may_use_lanes(const CvLaneRequest *request) {
    const CvShared *shared = request->shared;
    const CvCheck *check = shared->check;
    if (shared->random || shared->guesses || cv_bounds_each_inputs_mean(check, request->plan) ||
        request->estimate.run_work > (double)effort_for(request))
        return false;
    bool is_long = request->plan->work >= LEAST_WORK || check->lane_trial;
    return check->engine == CV_ENGINE_NATIVE || (check->engine == CV_ENGINE_AUTO && is_long);
}

static CvModelChoices choices_for(const CvLaneRequest *request) {
    const CvLaneTrial *trial = request->shared->check->lane_trial;
    uint64_t usual_run = (uint64_t)request->estimate.run_work;
    return (CvModelChoices){.effort = effort_for(request),
                            .patience = LEAST_PATIENCE + TIMES_THE_USUAL_RUN * usual_run,
                            .slicing = trial ? trial->slicing : CV_SLICED_IF_FASTER,
                            .is_lenient = request->is_lenient};
}

static double cost_of_interpreting(const CvLaneModel *model, const CvPlan *plan) {
    const CvKernel *kernel = model->kernel;
    int free_bits = (int)(model->enumerated.count - plan->split_bits);
    double runs = ldexp(units_of(plan), free_bits) / cv_lane_count(kernel);
    return runs * CV_COST_OF_A_ROW * (kernel->ops.count + kernel->counts + kernel->fields.count);
}

static double cost_in_lanes(const Preparation *preparation, const CvLaneModel *model) {
    const CvPlan *plan = preparation->request.plan;
    double single_runs = RUNS_FOR_EACH_INPUT * (double)plan->inputs;
    if (plan->coverage == CV_COVER_EXHAUSTIVE && cv_needs_first_run(model, plan))
        single_runs += units_of(plan);
    double fields = model->kernel->fields.count;
    if (model->kernel->lane_bits == 1) // most are then unchanged, or are filled a word at a time
        fields /= SLICED_FIELDS_PER_FILLING;
    return cost_of_interpreting(model, plan) +
           single_runs * preparation->request.estimate.run_work +
           units_of(plan) * fields * COST_OF_FILLING;
}

// The kernel is interpreted until its code is ready, which then saves about half of the time.
static void ask_for_code(Preparation *preparation) {
    CvLanes *lanes = preparation->lanes;
    const CvCheck *check = preparation->request.shared->check;
    const CvKernel *kernel = lanes->model->kernel;
    if (!CV_HOST_HAS(lanes->ctx.host, native) || kernel->ops.count > LONGEST_COMPILED_KERNEL ||
        (check->lane_trial && !check->lane_trial->compiles))
        return;
    const CvNativeEngine *compiler = lanes->ctx.host->native;
    double cost = COST_OF_A_COMPILER + COST_OF_COMPILING_A_ROW * kernel->ops.count;
    const char *source = cv_kernel_c(&lanes->ctx, kernel, lanes->vector_bytes);
    lanes->code = compiler->open_text(&lanes->ctx, source, (uint64_t)cost);
    double threads = (double)(cv_max(1, check->jobs) * cv_max(1, check->parts));
    double saved = cost_of_interpreting(lanes->model, preparation->request.plan) / threads / 2;
    bool waits = !preparation->request.is_lenient && cv_engine_for_now(check) == CV_ENGINE_NATIVE;
    if (waits || check->lane_trial)
        compiler->demand(lanes->code);
    else
        compiler->note(lanes->code, (uint64_t)fmin(saved, cost));
}

static void make_model(void *data) {
    Preparation *preparation = data;
    CvLanes *lanes = preparation->lanes;
    const CvLaneTrial *trial = preparation->request.shared->check->lane_trial;
    const CvLaneModel *model =
        cv_lane_model(&lanes->ctx, &preparation->scratch, preparation->request.shared,
                      preparation->request.plan, choices_for(&preparation->request));
    if (!model || model->kernel->rows + model->kernel->counts > MOST_ROWS)
        return;
    lanes->work = cost_in_lanes(preparation, model);
    if (trial || lanes->work < preparation->request.plan->work)
        lanes->model = model;
    lanes->vector_bytes = trial && trial->narrow_vectors ? 16 : cv_vector_bytes();
}

// Without the memory for either step, the check does without what that step would have made.
static void prepare(void *data) {
    Preparation *preparation = data;
    cv_guard(&preparation->scratch, make_model, preparation);
    cv_context_free(&preparation->scratch);
    if (preparation->lanes->model)
        ask_for_code(preparation);
}

bool cv_prepare_lanes(CvLanes *lanes, CvLaneRequest request) {
    if (atomic_exchange(&lanes->is_begun, true))
        return lanes->is_ready;
    lanes->ctx.host = request.host;
    Preparation preparation = {.lanes = lanes, .request = request};
    if (may_use_lanes(&request))
        cv_guard(&lanes->ctx, prepare, &preparation);
    cv_context_free(&preparation.scratch);
    lanes->is_ready = true;
    return true;
}

CvKernelEntry *cv_lanes_entry(const CvLanes *lanes) {
    if (lanes->code && lanes->code->stage == CV_NATIVE_AWAITED)
        lanes->ctx.host->native->note(lanes->code, 0);
    bool is_ready = lanes->code && lanes->code->stage == CV_NATIVE_READY;
    return is_ready ? (CvKernelEntry *)lanes->code->entry : NULL;
}

void cv_free_lanes(CvLanes *lanes) {
    if (lanes->code)
        lanes->ctx.host->native->close(lanes->code);
    cv_context_free(&lanes->ctx);
    *lanes = (CvLanes){0};
}
