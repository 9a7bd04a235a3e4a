// The symbolic tape. A field that is one cell keeps its normal form. Any other goes bit by bit.
#include <assert.h>

#include "check/prove/summary.h"
#include "vm/load/inout.h"

enum { MOST_REGIONS = 256 };

static void add_region(CvContext *ctx, CvTapeCut *cut, CvTapeSpan span, uint64_t shift,
                       unsigned width) {
    CvTapeRegion region = {span.first + shift, span.end + shift, width};
    CV_EACH (other, *cut)
        if (region.first < other->end && other->first < region.end)
            return;
    if (region.first < region.end && cut->count < MOST_REGIONS)
        CV_PUSH(ctx, *cut, region);
}

// Of views that overlap, the one with the widest fields wins.
static void add_views_used(CvContext *ctx, CvTapeCut *cut, const CvImage *image,
                           CvSymbolKind kind) {
    uint64_t shift = kind == CV_INPUT ? CV_FIRST_INPUT_BIT : 0;
    const CvProgram *program = image->program;
    const bool *used = cv_views_used(ctx, program);
    for (unsigned width = 64; width > 1; width--)
        for (uint32_t id = 0; id < program->symbols.count; id++)
            if (used[id] && image->views[id].width == width &&
                cv_is_on(program, (CvOperand){CV_VIEW, id, NULL}, kind))
                add_region(ctx, cut, cv_view_span(image, id), shift, width);
}

CvTapeCut cv_cut_tape(CvContext *ctx, const CvImage *image, const CvImage *also) {
    CvTapeCut cut = {0};
    add_views_used(ctx, &cut, image, CV_CAT);
    if (also)
        add_views_used(ctx, &cut, also, CV_CAT);
    return cut;
}

// An unknown input is cut likewise, as if it lay far along the tape.
void cv_cut_input(CvContext *ctx, CvTapeCut *cut, const CvImage *image) {
    if (image)
        add_views_used(ctx, cut, image, CV_INPUT);
}

static CvTapeRegion cell_at(const CvSymRun *run, uint64_t bit) {
    cv_spend_ticks(run->terms, 4 + run->cut->count);
    CV_EACH (region, *run->cut) {
        if (bit >= region->first && bit < region->end) {
            uint64_t first = bit - (bit - region->first) % region->width;
            return (CvTapeRegion){first, first + region->width, region->width};
        }
    }
    return (CvTapeRegion){bit, bit + 1, 1};
}

// An `inout` view overlaps no borrowed one, so a cell is all of one kind.
CvSym cv_initial_cell(CvSymRun *run, uint64_t first) {
    if (run->makes_summary)
        return cv_unknown(run->terms, CV_FROM_CALLER, CV_FIRST_CALLER_BIT + first,
                          cell_at(run, first).width);
    CvUnknownSource source = cv_is_inout_bit(run->image, first) ? CV_FROM_INOUT : CV_FROM_BORROWED;
    if (source == CV_FROM_BORROWED && run->borrows_zeros)
        return cv_known(0);
    return cv_unknown(run->terms, source, first, cell_at(run, first).width);
}

static CvSym read_cell(CvSymRun *run, const CvPath *path, uint64_t first) {
    if (first >= CV_FIRST_INPUT_BIT)
        return cv_unknown(run->terms, CV_FROM_INPUT, first, cell_at(run, first).width);
    CvCell cell = cv_memory_get(&path->tape, first);
    return cell.writer ? cell.value : cv_initial_cell(run, first);
}

CvSym cv_read_tape(CvSymRun *run, const CvPath *path, uint64_t first, unsigned width) {
    CvTapeRegion cell = cell_at(run, first);
    if (first + width <= cell.end)
        return cv_slice(run->terms, read_cell(run, path, cell.first), first - cell.first, width);
    CvSym bits[64];
    for (unsigned i = 0; i < width; i++) {
        cell = cell_at(run, first + i);
        bits[i] = cv_bit(run->terms, read_cell(run, path, cell.first),
                         (unsigned)(first + i - cell.first));
    }
    return cv_from_bits(run->terms, bits, width);
}

CvSym cv_read_input(CvSymRun *run, uint64_t first, unsigned width) {
    return run->input.words ? cv_known(cv_field_get(run->input.words, first, width))
                            : cv_read_tape(run, &(CvPath){0}, CV_FIRST_INPUT_BIT + first, width);
}

void cv_write_tape(CvSymRun *run, CvPath *path, uint64_t first, unsigned width, CvSym value) {
    assert(first + width <= run->image->tape_length);
    for (uint64_t at = first; at < first + width;) {
        CvTapeRegion cell = cell_at(run, at);
        CvSym whole = value;
        if (cell.first != first || cell.width != width) {
            CvSym old[64], new[64];
            cv_take_apart(run->terms, read_cell(run, path, cell.first), old);
            cv_take_apart(run->terms, value, new);
            for (; at < cv_min(cell.end, first + width); at++)
                old[at - cell.first] = new[at - first];
            whole = cv_from_bits(run->terms, old, cell.width);
        }
        cv_memory_set(run->terms, &path->tape, path->owner, cell.first,
                      (CvCell){whole, run->pc + 1});
        at = cell.end;
    }
}
